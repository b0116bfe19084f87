"""`fit` learns the simulator's mistakes from the tracks alone."""

import pytest
from conftest import ROOT
from track_files import LINES, write_tracks

from ccssp_planner.errors import InputError
from ccssp_planner.fitting.samples import collect
from ccssp_planner.fitting.surprise_counts import Tally
from ccssp_planner.fitting.surprise_fit import fit_surprises, likeliest_rate
from ccssp_planner.prediction.driver_model import DriverModel
from ccssp_planner.prediction.surprises import Surprises
from ccssp_planner.replay.recorded_traffic import read_traffic
from ccssp_planner.sim.episode import Episode
from ccssp_planner.sim.mistakes.kinds import Mistakes
from ccssp_planner.sim.simulator import Seat, Setup
from ccssp_planner.world.recording import Recording


def learnt(tmp_path, vehicles, mistakes, seeds, seconds):
    """From traffic that does nothing but err, seen from a car at the back."""
    file = write_tracks(tmp_path / "tracks.csv", [(-245, 0, vehicles[0][2], 5), *vehicles], seconds)
    recordings = []
    for seed in range(seeds):
        seat = {"scene": str(file), "seat": Seat(0, 0.0, LINES), "seconds": seconds}
        episode = Episode(
            Setup(simulator="recorded", driver="idm", seed=seed, mistakes=mistakes, **seat)
        )
        snapshots = []
        while not episode.done:
            snapshots.append((episode.truth.time, list(episode.truth.agents)))
            episode.step()
        recordings.append(Recording(episode.planner.carriageway, snapshots))
    return fit_surprises(collect(recordings).surprises)


def test_recovers_how_often_and_how_hard_drivers_brake(tmp_path):
    cars = [(-200 + 95 * k, lane, 25, 7) for k in range(3) for lane in (0, 1)]
    found = learnt(tmp_path, cars, Mistakes(braking=100, braking_range=(6.3, 7.2)), 20, 15)
    assert 1 / 1.5 < found.braking_rate / 100 < 1.5
    assert sum(found.braking_shares[2]) > 0.6


def test_recovers_how_often_they_take_too_short_a_gap(tmp_path):
    cars = [(-200 + 60 * k + 20 * lane, lane, 25, 7) for k in range(4) for lane in (0, 1)]
    found = learnt(tmp_path, cars, Mistakes(short_gap=400, gap_range=(0, 1)), 20, 15)
    assert 1 / 1.5 < found.short_gap_rate / 200 < 1.5  # half of the simulator's is to each side


@pytest.mark.parametrize(("reaches", "events"), [(0.505, 0), (1.0, 1)])
def test_one_who_only_edges_over_the_line_has_not_cut_in(tmp_path, reaches, events):
    def edging(time):
        return min(max(0.45 + (time - 5) / 4, 0.45), reaches)

    file = write_tracks(tmp_path / "t.csv", [(0, 1.15, 25, 5), (15, edging, 25, 5)], 12)
    assert collect(read_traffic([str(file)], LINES)).surprises.events["short_gap_rate"] == events


def test_too_little_data_keeps_the_priors_and_says_so():
    tally = Tally(hours={"braking_rate": 0.1})
    tally.events["braking_rate"] = 2
    found = fit_surprises(tally)
    assert found.braking_rate == Surprises().braking_rate
    assert found.grounds["braking_rate"] == "the prior, since 2 events in 0.1 h are too few"


def test_drivers_who_never_take_a_short_gap_are_not_expected_to_take_a_critical_one():
    found, usual = fit_surprises(Tally(hours={"short_gap_rate": 4.0})), Surprises()
    assert found.short_gap_rate < usual.short_gap_rate / 10
    assert found.critical_gap_rate / found.short_gap_rate == pytest.approx(1 / 5)
    assert found.pull_out_rate == usual.pull_out_rate


def test_data_outweighs_a_prior_in_either_direction():
    assert likeliest_rate(30, 1.0, prior=0.01) == pytest.approx(30, rel=0.06)
    assert likeliest_rate(0, 100.0, prior=1.0) < 0.02


def test_the_user_sets_any_figure_in_the_file_or_in_the_command(ccssp, tmp_path):
    def changing(after):
        return lambda time: min(max((time - after) / 4, 0), 1)

    cars, file = [(200 * k, changing(2 + k / 10), 20, 5) for k in range(20)], tmp_path / "mine.yaml"
    tracks = write_tracks(tmp_path / "tracks.csv", cars, 10), "--lane-lines", "0,12,24"
    result = ccssp("fit", *tracks, "-o", file, "--set", "pull_out_rate=7", "--json")[1]
    assert result["surprises"]["pull_out_rate"] == {"value": 7, "grounds": "set by the user"}
    assert DriverModel.load(file).surprises.pull_out_rate == 7
    file.write_text(file.read_text().replace("pull_out_rate: 7", "pull_out_rate: -7"))
    with pytest.raises(InputError, match=r"surprises.pull_out_rate: -7 is outside"):
        DriverModel.load(file)


def test_a_misspelt_figure_is_refused_before_any_work(ccssp, tmp_path):
    code, _, error = ccssp("fit", "none.csv", "-o", tmp_path / "m.yaml", "--set", "brake_rate=1")
    assert (code, "did you mean 'braking_rate'" in error) == (2, True)


def test_a_version_1_file_gets_the_priors():
    old = DriverModel.load(ROOT / "test/release/b3e5721/drivers.yaml")
    assert (old.surprises, old.clean_odds) == (Surprises(), old.odds)
