"""Models from the NumPy and MATLAB files of other programs, and limits on compressed files."""

import io
import struct
import zipfile
from pathlib import Path

import h5py
import hdf5storage
import numpy as np
import pytest
import scipy.io

import sortscape
from sortscape.files.exchange import matlab_variables
from sortscape.files.model_file import parse_model
from tests.support.documents import assert_refused, document


def variables(name):
    """Return a reference economy as a researcher's own code would leave it."""
    content = document(name)
    parameters = content.pop("parameters")
    loose = {key: np.array(value, dtype=float) for key, value in parameters.items()}
    start = {key: np.array(value) for key, value in content.pop("start").items()}
    regions = np.array(content.pop("regions"), dtype=object)
    del content["format"]
    return content | loose | {"regions": regions, "start": start}


def saved(save, *arguments, **options):
    """Return what a function writes to the file that is its first argument."""
    packed = io.BytesIO()
    save(packed, *arguments, **options)
    return packed.getvalue()


def zipped(name, content, compression):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", compression) as archive:
        archive.writestr(name, content)
    return packed.getvalue()


def as_npz(content):
    flat = {}
    for key, value in content.items():
        if isinstance(value, dict):
            flat |= {f"{key}.{name}": item for name, item in value.items()}
        else:
            flat[key] = value
    flat["regions"] = list(content["regions"])
    return saved(np.savez, **flat)


def as_mat(content):
    return saved(scipy.io.savemat, content, oned_as="column", do_compression=True)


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
    original = sortscape.load_model(document(name))
    notices = []
    assert as_mat_73(variables(name)).startswith(b"MATLAB 7.3")
    for write in (as_npz, as_mat, as_mat_73, lambda content: as_mat_73({"model": content})):
        model = parse_model(write(variables(name)), "", notices.append)
        assert model.fingerprint == original.fingerprint
    if name == "two_regions":
        assert len(notices) == 4
        assert "separation_rate (worker_type by firm_type)" in notices[0]


def test_transposed_arrays_are_caught(as_mat_73):
    content = variables("two_regions")
    for write in (as_npz, as_mat, as_mat_73):
        assert_refused(
            write(content | {"birth_share": content["birth_share"].T}), "It looks transposed"
        )
    for change, message in (
        ({"skill_requirement": content["skill_requirement"].T}, "It looks transposed"),
        ({"axes": {"separation_rate": "firm_type, worker_type"}}, "separation_rate is transposed"),
        ({"rent": np.ones((2, 2))}, "parameters.rent[1]"),
        ({"rent": np.array([1j, 2])}, "only real numbers"),
        ({"rnet": np.ones(2)}, "'rnet' is not a known field"),
    ):
        assert_refused(as_npz(content | change), message)


def test_a_file_that_matlab_itself_wrote_in_hdf5_is_understood():
    sample = Path(scipy.io.matlab.__file__).parent / "tests/data/testhdf5_7.4_GLNX86.mat"
    if not sample.exists():
        pytest.skip("this SciPy comes without its test data")
    assert_refused(sample.read_bytes(), "family is missing")
    row = matlab_variables.read_hdf5(sample.read_bytes())["testdouble"]
    np.testing.assert_allclose(row, [np.arange(9) * np.pi / 4])


def test_a_pickle_is_never_read():
    content = saved(np.savez, family=np.array([print], dtype=object))
    assert_refused(content, "Pickled objects are never read")


def test_compressed_files_have_a_limit_on_their_unpacked_size(as_mat_73):
    zeros = np.zeros(4_000_000)
    for content in (
        saved(np.savez_compressed, rent=zeros),
        zipped("xl/sharedStrings.xml", zeros.tobytes(), zipfile.ZIP_DEFLATED),
        as_mat({"rent": zeros}),
    ):
        assert len(content) < 100_000
        assert_refused(content, "Unpacked, the file is larger than the limit of 25 MB")
    assert_refused(as_mat_73({"rent": zeros}), "limit of 500,000 values")

    eight_terabytes = {"descr": "<f8", "fortran_order": False, "shape": (10**12,)}
    only_a_header = saved(np.lib.format.write_array_header_1_0, eight_terabytes)
    assert_refused(zipped("rent.npy", only_a_header, zipfile.ZIP_STORED), "limit of 25 MB")


def test_a_matlab_file_cannot_reach_other_files(as_mat_73, tmp_path):
    (tmp_path / "other").write_bytes(struct.pack("<2d", 1, 2))
    as_mat_73({"family": "job-ladder"})
    with h5py.File(tmp_path / "m.mat", "a") as file:
        file.create_dataset("rent", (2,), "<f8", external=[(str(tmp_path / "other"), 0, 16)])
    assert_refused((tmp_path / "m.mat").read_bytes(), "rent cannot be read")
