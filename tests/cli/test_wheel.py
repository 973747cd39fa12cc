import shutil
import subprocess
import sys
import zipfile

from tests.study.sandbox import ROOT


def test_the_wheel_holds_the_whole_package_and_the_command(tmp_path):
    shutil.copytree(ROOT / "lpkit", "lpkit", ignore=shutil.ignore_patterns("__pycache__", ".*"))
    package = {path.relative_to(tmp_path).as_posix() for path in tmp_path.rglob("*.*")}
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, name)
    build = "from setuptools import build_meta; build_meta.build_wheel('dist')"
    subprocess.run([sys.executable, "-c", build], check=True, capture_output=True)
    (path,) = tmp_path.glob("dist/lpkit_solver-*.whl")
    with zipfile.ZipFile(path) as wheel:
        names = set(wheel.namelist())
        (entry_points,) = (name for name in names if name.endswith("entry_points.txt"))
        assert b"lpkit = lpkit.cli:main" in wheel.read(entry_points)
    assert "lpkit/study/catalog.csv" in package
    assert {name for name in names if ".dist-info/" not in name} == package
