"""Keeps a build to the package's own files. The rest of the build is set in pyproject.toml.

The repository is the package, so setuptools would take any Python file that a user has left in its root.
"""

from tempfile import TemporaryDirectory

from setuptools import find_packages, setup
from setuptools.command.build_py import build_py

ROOT_MODULES = {"__init__", "__main__", "measure"}
FOLDERS = {
    "analytic",
    "calibration",
    "cli",
    "experiments",
    "files",
    "model",
    "reporting",
    "simulation",
    "validation",
}


class BuildOwnModules(build_py):
    def find_package_modules(self, package, package_dir):
        found = super().find_package_modules(package, package_dir)
        if package != "wearline":
            return found
        return [(package, module, file) for _, module, file in found if module in ROOT_MODULES]


inner_packages = [f"wearline.{name}" for name in find_packages() if name.partition(".")[0] in FOLDERS]

# A build/ folder is never emptied, and would bring the modules of an older release into this one.
with TemporaryDirectory() as empty_folder:
    setup(
        packages=["wearline", *inner_packages],
        package_dir={"wearline": "."},
        cmdclass={"build_py": BuildOwnModules},
        options={"build": {"build_base": empty_folder}},
    )
