"""A save replaces a file as a whole, or not at all."""

import io
import os

import pytest
import statsmodels.api as sm

import thresholdur as tur
from thresholdur.report.formats import SUFFIXES

FIT = tur.EndersGranger(tur.load_macro()["realint"], lags=1).fit()


# openpyxl leaves its own scratch files open when it cannot write them.
@pytest.mark.filterwarnings("ignore::pytest.PytestUnraisableExceptionWarning")
@pytest.mark.parametrize("suffix", [*SUFFIXES, ".pickle"])
def test_a_full_disk_leaves_the_old_file(suffix, tmp_path):
    resource = pytest.importorskip("resource")
    saved = FIT if suffix == ".pickle" else FIT.summary(tests=False)
    path, limits = tmp_path / f"old{suffix}", resource.getrlimit(resource.RLIMIT_FSIZE)
    path.write_bytes(b"last year's")
    resource.setrlimit(resource.RLIMIT_FSIZE, (300, limits[1]))
    try:
        with pytest.raises(OSError):
            saved.save(path)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert path.read_bytes() == b"last year's"
    assert os.listdir(tmp_path) == [path.name]


@pytest.mark.skipif(os.name != "posix", reason="links and modes are POSIX's")
def test_a_link_and_its_file_s_mode_are_kept(tmp_path):
    file, link = tmp_path / "shared.txt", tmp_path / "table.txt"
    file.touch(0o640)
    link.symlink_to(file)
    FIT.summary(tests=False).save(link)
    assert link.is_symlink() and "rho.above" in file.read_text()
    assert file.stat().st_mode & 0o777 == 0o640


def test_results_go_to_an_open_file_too():
    file = io.BytesIO()
    FIT.save(file)
    assert sm.load(io.BytesIO(file.getvalue())).params.equals(FIT.params)
