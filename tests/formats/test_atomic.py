from pathlib import Path
from unittest.mock import Mock

import pytest

from opp.formats.atomic import WriteError, protect_inputs, require_writable, write_files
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


@pytest.mark.parametrize("has_links", [True, False])
@pytest.mark.parametrize("stop", [PermissionError(13, "Access is denied"), KeyboardInterrupt()])
def test_a_file_that_cannot_be_replaced_leaves_the_folder_as_it_was(
    tmp_path, monkeypatch, stop, has_links
):
    before = {"first": "old", "picks.xlsx": "old", "last": "old"}
    write_files({tmp_path / name: text for name, text in before.items()})
    replace = Path.replace

    def held_open(draft, target):
        if target.name == "picks.xlsx":
            raise stop
        return replace(draft, target)

    monkeypatch.setattr(Path, "replace", held_open)
    if not has_links:
        monkeypatch.setattr("os.link", Mock(side_effect=OSError))
    with pytest.raises((WriteError, KeyboardInterrupt)) as raised:
        write_files({tmp_path / name: "new" for name in ("added", *before)})
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == before
    if isinstance(stop, OSError):
        raised.match("picks.xlsx: cannot write: Access is denied; if it is open in Excel")


def test_a_file_held_open_is_noticed_before_the_work(tmp_path, monkeypatch):
    (tmp_path / "picks.xlsx").touch()
    monkeypatch.setattr(Path, "open", Mock(side_effect=PermissionError(13, "Permission denied")))
    with pytest.raises(WriteError, match="close it and try again"):
        require_writable([tmp_path / "picks.xlsx"])


def test_half_a_surrogate_pair_is_spelt_out(tmp_path):
    write_files({tmp_path / "page": "a\ud800"})
    assert (tmp_path / "page").read_text() == "a\\ud800"
