"""Models to and from Excel, NumPy and MATLAB."""

import io
import struct
import zipfile
import zlib
from pathlib import Path

import h5py
import hdf5storage
import numpy as np
import openpyxl
import pytest
import scipy.io
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.io import savemat

import sortscape
from sortscape import InputError
from sortscape.files.exchange import matlab_variables
from sortscape.files.model_file import model_bytes, parse_model
from tests.support.documents import awkward_document, document, with_draws
from tests.support.economies import random_economy

SUFFIXES = (".xlsx", ".npz", ".mat")


def refused(content, message):
    with pytest.raises(InputError) as raised:
        parse_model(content, "theirs", print)
    assert str(raised.value).startswith("theirs: ") and message in str(raised.value)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_round_trip_is_exact(west_germany, suffix, tmp_path):
    drawn = with_draws()
    drawn["draws"]["parameters"] |= {
        name: [np.multiply(drawn["parameters"][name], 1 + i / 3000).tolist() for i in range(11)]
        for name in ("worker_share", "separation_rate")
    }
    odd = awkward_document() | {"targets": [], "region_labels": ["#N/A", "é😀 _x0041_", "1 | 2"]}
    odd["provenance"] |= {"notes": [], "parameters": {}}
    shapes = (random_economy(*shape, 0) for shape in ((1, 1, 1), (3, 1, 2)))
    for model in (west_germany, *map(sortscape.load_model, (drawn, odd)), *shapes):
        sortscape.save_model(model, tmp_path / f"model{suffix}")
        again = sortscape.load_model(tmp_path / f"model{suffix}")
        assert (again.to_dict(), again.fingerprint) == (model.to_dict(), model.fingerprint)


@settings(max_examples=15)
@given(
    st.lists(st.floats(-1e15, 1e15), min_size=3, max_size=3),
    st.text(st.characters(exclude_categories=("Cc", "Cs")), min_size=1, max_size=30).filter(
        str.strip
    ),
)
def test_any_number_and_name_survives_a_workbook(amenities, name):
    content = document("three_regions") | {"name": name}
    content["parameters"]["amenity"] = amenities
    model = sortscape.load_model(content)
    assert parse_model(model_bytes(model, ".xlsx"), "").fingerprint == model.fingerprint


def edited(model, edit):
    book = openpyxl.load_workbook(io.BytesIO(model_bytes(model, ".xlsx")))
    edit(book)
    book.save(packed := io.BytesIO())
    return packed.getvalue()


def transpose(sheet):
    rows = list(sheet.iter_rows(min_row=2, values_only=True))
    sheet.delete_rows(2, len(rows))
    for number, row in enumerate(zip(*rows, strict=True), 2):
        for place, value in enumerate(row, 1):
            sheet.cell(number, place, value)


def test_an_edit_lands_in_its_place_and_names_are_no_formulas():
    model, notices = sortscape.load_model(awkward_document()), []

    def edit(book):
        assert {c.data_type for sheet in book for row in sheet for c in row} <= {"s", "n"}
        book["separation_rate"]["C3"] = 0.001
        book["separation_rate"].insert_cols(1)
        book["separation_rate"].insert_rows(4)
        book.create_sheet("scratch").append([1, 2])

    changed = parse_model(edited(model, edit), "", notices.append).to_dict()["parameters"]
    expected = np.array(model.to_dict()["parameters"]["separation_rate"])
    expected[0, 1] = 0.001
    np.testing.assert_allclose(changed["separation_rate"], expected, rtol=1e-15)
    assert "were not read: scratch" in notices[0]


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda b: transpose(b["separation_rate"]), "'separation_rate' is transposed"),  # square
        (lambda b: transpose(b["birth_share"]), "'birth_share' is transposed"),
        (lambda b: transpose(b["rent"]), "'rent' is transposed"),
        (
            lambda b: b["rent"].move_range("A3:B3", 2),
            "rent!A4 is 'region: Rich', where 'region: Poor'",
        ),
        (lambda b: b["rent"].__setitem__("B3", "25,5"), "rent!B3 is '25,5'. Enter a number"),
        (lambda b: b["rent"].__setitem__("B3", "=1+1"), "rent!B3 is empty, or a formula"),
        (lambda b: b["rent"].__setitem__("B3", -1), "parameters.rent[1] is -1"),
        (lambda b: b["rent"].delete_rows(4), "parameters.rent has 1 entries"),
        (lambda b: b["separation_rate"].delete_rows(2), "'separation_rate'"),
        (lambda b: b.remove(b["rent"]), "The sheet 'rent' is missing"),
        (lambda b: b.remove(b["model"]), "no sheet 'model'"),
        (lambda b: b["model"].append(["name", "Again"]), "repeats 'name'"),
        (lambda b: b["model"].append(["regions.4", "East"]), "skip a number"),
        (lambda b: b["model"].append(["name.first", "x"]), "clashes"),
        (lambda b: b["rent"].__setitem__("XFD1000000", 1), "limit of 500,000 values"),
    ],
)
def test_faulty_workbooks_name_the_place(west_germany, edit, message):
    refused(edited(west_germany, edit), message)


def variables(name="three_regions"):
    """As a researcher's own code would leave them."""
    content = document(name)
    loose = {key: np.array(value, dtype=float) for key, value in content.pop("parameters").items()}
    start = {key: np.array(value) for key, value in content.pop("start").items()}
    regions = np.array(content.pop("regions"), dtype=object)
    del content["format"]
    return content | loose | {"regions": regions, "start": start}


def as_npz(content):
    flat = {}
    for key, value in content.items():
        flat |= (
            {f"{key}.{k}": v for k, v in value.items()} if isinstance(value, dict) else {key: value}
        )
    np.savez(packed := io.BytesIO(), **flat | {"regions": list(content["regions"])})
    return packed.getvalue()


def as_mat(content):
    savemat(packed := io.BytesIO(), content, oned_as="column", do_compression=True)
    return packed.getvalue()


@pytest.fixture
def as_mat_73(tmp_path):
    def write(content):
        hdf5storage.savemat(
            str(tmp_path / "m.mat"), content, store_python_metadata=False, truncate_existing=True
        )
        return (tmp_path / "m.mat").read_bytes()

    return write


@pytest.mark.parametrize("name", ["two_regions", "three_regions"])
def test_other_programs_files_give_the_same_model(name, as_mat_73):
    original, notices = sortscape.load_model(document(name)), []
    assert as_mat_73(variables(name)).startswith(b"MATLAB 7.3")
    for write in (as_npz, as_mat, as_mat_73, lambda content: as_mat_73({"model": content})):
        model = parse_model(write(variables(name)), "", notices.append)
        assert model.fingerprint == original.fingerprint
    if name == "two_regions":
        assert len(notices) == 4 and "separation_rate (worker_type by firm_type)" in notices[0]


def test_transposed_arrays_are_caught(as_mat_73):
    content = variables("two_regions")
    for write in (as_npz, as_mat, as_mat_73):
        refused(write(content | {"birth_share": content["birth_share"].T}), "It looks transposed")
    for change, message in (
        ({"skill_requirement": content["skill_requirement"].T}, "It looks transposed"),
        ({"axes": {"separation_rate": "firm_type, worker_type"}}, "separation_rate is transposed"),
        ({"rent": np.ones((2, 2))}, "parameters.rent[1]"),
        ({"rent": np.array([1j, 2])}, "only real numbers"),
        ({"rnet": np.ones(2)}, "'rnet' is not a known field"),
    ):
        refused(as_npz(content | change), message)


def test_a_file_that_matlab_itself_wrote_in_hdf5_is_understood():
    sample = Path(scipy.io.matlab.__file__).parent / "tests/data/testhdf5_7.4_GLNX86.mat"
    if not sample.exists():
        pytest.skip("this SciPy comes without its test data")
    refused(sample.read_bytes(), "family is missing")
    row = matlab_variables.read_hdf5(sample.read_bytes())["testdouble"]
    np.testing.assert_allclose(row, [np.arange(9) * np.pi / 4])


def test_a_pickle_is_never_read():
    np.savez(packed := io.BytesIO(), family=np.array([print], dtype=object))
    refused(packed.getvalue(), "Pickled objects are never read")


def test_compressed_files_have_a_limit_on_their_unpacked_size(as_mat_73):
    zeros = np.zeros(4_000_000)
    np.savez_compressed(packed := io.BytesIO(), rent=zeros)
    with zipfile.ZipFile(book := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", zeros.tobytes())
    for content in (packed.getvalue(), book.getvalue(), as_mat({"rent": zeros})):
        assert len(content) < 100_000
        refused(content, "Unpacked, the file is larger than the limit of 25 MB")
    refused(as_mat_73({"rent": zeros}), "limit of 500,000 values")

    header = io.BytesIO()  # asks for 8 TB, and holds nothing
    shape = {"descr": "<f8", "fortran_order": False, "shape": (10**12,)}
    np.lib.format.write_array_header_1_0(header, shape)
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        archive.writestr("rent.npy", header.getvalue())
    refused(packed.getvalue(), "limit of 25 MB")


def test_a_matlab_file_cannot_reach_other_files(as_mat_73, tmp_path):
    (tmp_path / "other").write_bytes(struct.pack("<2d", 1, 2))
    as_mat_73({"family": "job-ladder"})
    with h5py.File(tmp_path / "m.mat", "a") as file:
        file.create_dataset("rent", (2,), "<f8", external=[(str(tmp_path / "other"), 0, 16)])
    refused((tmp_path / "m.mat").read_bytes(), "rent cannot be read")


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_damaged_files_give_a_message(three_regions, suffix):
    content = model_bytes(three_regions, suffix)
    middle = len(content) // 2
    for damaged in (
        content[:middle],
        content[:middle] + zlib.compress(content)[:99] + content[middle + 99 :],
    ):
        refused(damaged, "damaged")


@pytest.mark.parametrize("suffix", [".xlsx", ".mat", ".npz"])
@pytest.mark.parametrize("name", ["denmark", "france", "germany-directed-search"])
def test_other_families_survive_every_format(name, suffix, tmp_path):
    model, path = sortscape.load_model(name), tmp_path / f"model{suffix}"
    sortscape.save_model(model, path)
    assert sortscape.load_model(path).fingerprint == model.fingerprint
