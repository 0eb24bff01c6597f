import openpyxl
import pytest

from rantau.errors import InputError
from rantau.tables import read_flow_matrix

PLAIN = "Residence now,Aceh,Bali\nAceh,9000,1200\nBali,0,8000\n"
FLOWS = {
    ("Aceh", "Aceh"): 9000,
    ("Bali", "Aceh"): 1200,
    ("Aceh", "Bali"): 0,
    ("Bali", "Bali"): 8000,
}
PRINTED = """Tabel 5.3 Penduduk menurut Tempat Tinggal Sekarang dan 5 Tahun yang Lalu;;;;
No;Tempat tinggal sekarang;Tempat tinggal 5 tahun yang lalu;;
;;ACEH;BALI;Jumlah
(1);(2);(3);(4);(5)
1;11. Aceh;9.000;1.200;10.200
2;51. Bali;-;8.000;8.000
;Indonesia;9.000;9.200;18.200
Sumber: rekaan;;;;
"""


def read(tmp_path, text, **options):
    (tmp_path / "m.csv").write_text(text, encoding="utf-8")
    return read_flow_matrix(tmp_path / "m.csv", **options)


def cells(flows):
    return flows.set_index(["origin", "destination"])["migrants"].to_dict()


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (PLAIN, {}),
        (PRINTED, {}),
        ("Tujuan (ribu),Aceh,Bali\nAceh,9,1.2\nBali,0,8\n", {}),
        ("Asal,Bali,Aceh\nAceh,0,9000\nBali,8000,1200\n", {}),
        (PLAIN.replace("Residence now", ""), {"rows": "destination"}),
    ],
)
def test_layouts_give_the_same_flows(tmp_path, text, options):
    assert cells(read(tmp_path, text, **options)) == FLOWS


def test_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    for row in [["Tujuan", "Aceh", "Bali"], ["Aceh", 9000, 1200], ["Bali", 0, 8000]]:
        book.active.append(row)
    book.save(tmp_path / "m.xlsx")
    assert cells(read_flow_matrix(tmp_path / "m.xlsx")) == FLOWS


def test_a_total_that_disagrees_is_noted(tmp_path):
    notes = read(tmp_path, PRINTED.replace("10.200", "10.900")).attrs["notes"]
    assert (
        "row 5: the file's total for 'migrants' is 10,900, but its cells add up to 10,200" in notes
    )
    with pytest.raises(InputError, match="30,200, but its cells add up to 10,200"):
        read(tmp_path, PRINTED.replace("10.200", "30.200"))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (PLAIN.replace("Residence now", "Provinsi"), "--rows destination"),
        (PLAIN.replace("1200", ""), "row 2, column 'Bali': '' is not a count"),
        (PLAIN.replace("1200", "-3"), "'-3' is not a count"),
        (PLAIN.replace("1200", "many"), "'many' is not a number"),
        (PLAIN + "Riau,1,2\n", "row 4: no column has the name 'Riau'"),
        (PLAIN + "Bali,1,2\n", "another row has the name 'Bali'"),
        (PLAIN.replace("Bali\n", "Bali,Riau\n"), "column 4: no row has the name 'Riau'"),
        ("origin,destination,migrants\nA,B,1\nB,A,1\n", "no row of headings"),
    ],
)
def test_faults_are_named(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, text)


def test_the_matrix_of_bps_as_it_comes(validation):
    flows = read_flow_matrix(validation / "indonesia/recent_migration_2017_2022.csv")
    moved = flows.query("origin != destination and origin != 'abroad'")
    assert (moved["migrants"].sum(), len(moved)) == (4_167_850, 34 * 33)
    assert cells(flows)["DKI Jakarta", "Jawa Barat"] == 339_634
