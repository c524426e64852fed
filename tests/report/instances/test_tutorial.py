from tests.support.tutorials import follow


def test_the_tutorial_runs_as_it_is_written(tmp_path, monkeypatch, cli, cpo, undrawn):
    monkeypatch.chdir(tmp_path)
    names = follow("figure-to-schedule.md", cli)
    names["plt"].close("all")
    written = ("I14.pdf", "I14.png", "fig07.pdf", "results/laps/pages/I14.html")
    assert all((tmp_path / name).exists() for name in written)
