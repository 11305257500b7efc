import pytest
from monoscope.gateware.registers import SettingError
from monoscope.scripts.writers.staging import staged


def write(out, optional=(), **files):
    with staged(out, files, optional) as folder:
        for name, text in files.items():
            (folder / name).write_text(text)


def contents(out):
    return {
        path.name: path.read_text() for path in out.iterdir() if path.name != ".monoscope-files"
    }


def test_earlier_output_is_replaced_and_the_rest_is_kept(tmp_path):
    (tmp_path / "notes").write_text("mine")
    write(tmp_path, picture="1", sound="1")
    write(tmp_path, bitstream="2")
    write(tmp_path, ["sound", "notes"], picture="3")
    assert contents(tmp_path) == {"notes": "mine", "bitstream": "2", "picture": "3"}


@pytest.mark.parametrize("written_before", [False, True])
def test_a_foreign_or_edited_file_is_refused_before_the_work(tmp_path, written_before):
    if written_before:
        write(tmp_path, picture="ours")
    (tmp_path / "picture").write_text("mine")
    with pytest.raises(SettingError, match="move it away"), staged(tmp_path, ["picture"]):
        pytest.fail("the work was started")
    assert contents(tmp_path) == {"picture": "mine"}


def test_a_foreign_file_that_appears_during_the_work_is_kept(tmp_path):
    with pytest.raises(SettingError), staged(tmp_path, ["picture", "report"]) as folder:
        (folder / "picture").write_text("ours")
        (folder / "report").write_text("ours")
        (tmp_path / "report").write_text("mine")
    assert contents(tmp_path) == {"report": "mine"}


def test_interrupted_work_leaves_everything_as_it_was(tmp_path):
    write(tmp_path, picture="old")
    for out in tmp_path, tmp_path / "new" / "deeper":
        with pytest.raises(KeyboardInterrupt), staged(out, ["picture"]) as folder:
            (folder / "picture").write_text("half")
            raise KeyboardInterrupt
    assert contents(tmp_path) == {"picture": "old"}


@pytest.mark.parametrize("out", ["file", "file/below", "x" * 300])
def test_an_unwritable_folder_is_refused(tmp_path, out):
    (tmp_path / "file").touch()
    with pytest.raises(SettingError, match=r"cannot write to the folder .* --out"):
        write(tmp_path / out, picture="1")
