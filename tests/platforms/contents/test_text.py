import unicodedata

import pytest
from monoscope.gateware.registers import SettingError
from monoscope.platforms.contents.text import read_page

TEXT = "Жук\tč. 1\n\n  Größe  \n\n"


@pytest.fixture
def read(tmp_path):
    def read(data):
        (tmp_path / "page.txt").write_bytes(data)
        return read_page(tmp_path / "page.txt")

    return read


@pytest.mark.parametrize(
    "data",
    [
        *(
            TEXT.encode(encoding)
            for encoding in ("utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32")
        ),
        TEXT.replace("\n", "\r\n").encode() + b"\x1a",
        TEXT.replace("\n", "\r").encode(),
        unicodedata.normalize("NFD", TEXT).encode(),
    ],
)
def test_a_page_is_the_same_however_it_was_saved(read, data):
    assert read(data).page == ("Жук     č. 1", "", "  Größe")


def test_the_longest_row_chooses_the_columns(read):
    assert [read(b"x" * n + b"   ").columns for n in (1, 40, 41, 80)] == [40, 40, 80, 80]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b" \n", "is empty"),
        (b"a\n" + b"x" * 81, "row 2 of the page has 81 characters but 80 fit"),
        (b"a\n" * 17, "17 rows but 16 fit"),
        ("a\nb\nΩ".encode(), "row 3 .*GREEK CAPITAL LETTER OMEGA"),
        ("a\nčaj".encode("cp1250"), "line 2 is not Unicode"),
        pytest.param(b"x" * 2**21, "over 1 MiB", id="long"),
    ],
)
def test_a_bad_page_is_refused_with_its_place(read, data, cause):
    with pytest.raises(SettingError, match=f"page.txt.*{cause}"):
        read(data)
