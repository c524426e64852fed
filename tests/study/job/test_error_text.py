from opp.study.job.error_text import describe_error


def test_an_error_names_no_host_and_no_folder(monkeypatch):
    monkeypatch.setattr("platform.node", lambda: "node7.lab.example")
    monkeypatch.setenv("SLURMD_NODENAME", "gpu-3")
    error = OSError("node7.lab.example, node7 and gpu-3,\nnot node77: /home/me/a.py C:\\me\\b.py")
    assert describe_error(error) == "OSError: HOST, HOST and HOST, not node77: a.py b.py"
