"""What pyproject.toml cannot say: `configs` is installed inside the package, though it stands beside it."""

from setuptools import find_namespace_packages, setup

setup(
    packages=[*find_namespace_packages(include=["sonicproc*"]), "sonicproc.configs"],
    package_dir={"sonicproc": "sonicproc", "sonicproc.configs": "configs"},
)
