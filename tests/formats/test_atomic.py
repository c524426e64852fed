import pytest

from opp.formats.atomic import WriteError, protect_inputs, write_files
from opp.problem.errors import InputError


def test_if_one_file_cannot_be_written_none_is(tmp_path):
    old = tmp_path / "old"
    old.write_text("kept")
    with pytest.raises(WriteError, match="cannot write"):
        write_files({old: "lost", old / "impossible": "anything"})
    assert [path.read_text() for path in tmp_path.iterdir()] == ["kept"]


def test_an_input_is_recognised_under_another_name(tmp_path):
    (tmp_path / "input").write_text("")
    (tmp_path / "link").symlink_to("input")
    with pytest.raises(InputError, match="would overwrite an input"):
        protect_inputs([tmp_path / "input"], [tmp_path / "link"])
