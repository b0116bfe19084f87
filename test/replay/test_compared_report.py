import json


def test_a_report_holds_the_expected_run_only_if_that_differs(replayed, drive, expected, tmp_path):
    page = tmp_path / "page.html"
    document = json.loads(expected.read_text())
    document["cycles"] = document["cycles"][:6]
    for speed_change, code in (0, 0), (1, 1):
        document["cycles"][2]["target_speed"] += speed_change
        (tmp_path / "short.json").write_text(json.dumps(document))
        options = "--end", 1.05, "--expect", tmp_path / "short.json", "--report", page, "--force"
        assert replayed(drive, *options)[0] == code
        assert ('"expected":{"name":"short.json"' in page.read_text()) == bool(code)
