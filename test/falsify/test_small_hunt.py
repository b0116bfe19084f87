def test_a_small_hunt_finds_nothing_with_the_monitor_off(ccssp, monkeypatch, tmp_path):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    (config := tmp_path / "config.yaml").write_text("monitor: false")
    code, result, _ = ccssp("falsify", "--scenes", 40, "--config", config, "--workers", 1, "--json")
    assert (code, result["scenes"], result["failed"]) == (0, 40, [])
