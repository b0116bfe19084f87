"""Calls HiGHS so that it gets on with the caller's own use of it, and no error passes unseen."""

import highspy

from ccssp_planner.errors import SolverError

REFUSED = highspy.HighsModelStatus.kNotset


def quiet_highs() -> highspy.Highs:
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)
    return highs


def pass_model(highs: highspy.Highs, lp: highspy.HighsLp) -> None:
    if highs.passModel(lp) == highspy.HighsStatus.kError:
        raise SolverError("HiGHS refused the model: a coefficient is too large, or not a number")


def run_highs(highs: highspy.Highs) -> highspy.HighsModelStatus:
    """Solve, on the caller's pool of threads if there is one.

    HiGHS keeps a pool for each calling thread, and refuses any run that asks for another size. So
    we leave no pool behind either, or the caller's own next run would be refused.
    """
    status = highs.run()
    if status == highspy.HighsStatus.kError and highs.getModelStatus() == REFUSED:
        highs.setOptionValue("threads", 0)  # whatever there is
        status = highs.run()
        highs.setOptionValue("threads", 1)
    else:
        highspy.Highs.resetGlobalScheduler(False)
    if status == highspy.HighsStatus.kError and highs.getModelStatus() == REFUSED:
        raise SolverError("HiGHS refused to solve the model")
    return highs.getModelStatus()
