"""Builds the Python package, with the library inside it. See docs/python.md."""
import re
from pathlib import Path

from skbuild import setup

[version] = re.findall(r"project\(isofront VERSION (\S+)", Path("CMakeLists.txt").read_text())

setup(
    name="isofront",
    version=version,
    description="Level set methods on adaptive triangles and tetrahedra",
    packages=["isofront"],
    package_dir={"": "python"},
    package_data={"isofront": ["py.typed", "*.pyi"]},
    python_requires=">=3.11",
    install_requires=["numpy"],
    extras_require={"plot": ["matplotlib"]},
    cmake_args=["-DISOFRONT_BUILD_TESTS=OFF"],
    cmake_install_dir="python/isofront",
)
