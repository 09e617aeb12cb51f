"""Builds the wheel with CMake, for pip (PEP 517).

It needs nothing from an index: the compiler, pybind11 and the libraries are the system's.
"""

import base64
import hashlib
import io
import os
import re
import shutil
import subprocess
import sys
import sysconfig
import tarfile
import tempfile
import tomllib
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
VERSION = re.findall(r"project\(stray VERSION (\S+)", (ROOT / "CMakeLists.txt").read_text())[0]
RELEASE = f"{PROJECT['name']}-{VERSION}"
INTERPRETER = f"cp{sys.version_info.major}{sys.version_info.minor}"
TAG = f"{INTERPRETER}-{INTERPRETER}{sys.abiflags}-{re.sub('[-.]', '_', sysconfig.get_platform())}"
SOURCES = "CHANGELOG.md CMakeLists.txt LICENSE README.md cmake dev docs examples fitting include netlist pyproject.toml python src stray.schema.json support"


def metadata() -> bytes:
    lines = [
        "Metadata-Version: 2.1",
        f"Name: {PROJECT['name']}",
        f"Version: {VERSION}",
        f"Summary: {PROJECT['description']}",
        f"License: {PROJECT['license']}",
        f"Requires-Python: {PROJECT['requires-python']}",
        *(f"Requires-Dist: {need}" for need in PROJECT["dependencies"]),
    ]
    for extra, needs in PROJECT["optional-dependencies"].items():
        lines += [f"Provides-Extra: {extra}", *(f'Requires-Dist: {need}; extra == "{extra}"' for need in needs)]
    lines += ["Description-Content-Type: text/markdown", ""]
    return "\n".join([*lines, (ROOT / PROJECT["readme"]).read_text("utf-8")]).encode()


def compile_package() -> Path:
    """Returns the build folder. STRAY_BUILD_DIR names one that is already set up for this Python."""
    folder = Path(os.environ.get("STRAY_BUILD_DIR") or ROOT / f"build-{INTERPRETER}")
    jobs = os.environ.get("CMAKE_BUILD_PARALLEL_LEVEL") or str(len(os.sched_getaffinity(0)))
    options = [f"-DPython_EXECUTABLE={sys.executable}", "-DSTRAY_TESTS=OFF", *os.environ.get("STRAY_CMAKE_FLAGS", "").split()]
    try:
        if "STRAY_BUILD_DIR" not in os.environ:
            generator = ["-GNinja"] if shutil.which("ninja") else []
            subprocess.run(["cmake", "--fresh", "-S", str(ROOT), "-B", str(folder), *generator, *options], check=True)
        subprocess.run(["cmake", "--build", str(folder), "--parallel", jobs, "--target", "stray_python"], check=True)
    except (OSError, subprocess.CalledProcessError) as error:
        sys.exit(f"{error}\nstray needs the packages that `./dev setup` installs; docs/installing.md lists them.")
    return folder


def package_files(build_folder: Path) -> dict[str, bytes]:
    with tempfile.TemporaryDirectory() as prefix:
        install = ["cmake", "--install", str(build_folder), "--prefix", prefix, "--component", "python", "--strip"]
        subprocess.run(install, check=True)
        package = next(Path(prefix).rglob("py.typed")).parent
        return {f"stray/{file.name}": file.read_bytes() for file in sorted(package.iterdir())}


def record_line(name: str, content: bytes) -> str:
    digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=").decode()
    return f"{name},sha256={digest},{len(content)}\n"


def prepare_metadata_for_build_wheel(metadata_directory: str, config_settings: object = None) -> str:
    folder = Path(metadata_directory, f"{RELEASE}.dist-info")
    folder.mkdir()
    (folder / "METADATA").write_bytes(metadata())
    return folder.name


def build_wheel(wheel_directory: str, config_settings: object = None, metadata_directory: str | None = None) -> str:
    info, name = f"{RELEASE}.dist-info", f"{RELEASE}-{TAG}.whl"
    files = package_files(compile_package())
    files[f"{info}/METADATA"] = metadata()
    files.update({f"{info}/licenses/{file}": (ROOT / file).read_bytes() for file in PROJECT["license-files"]})
    files[f"{info}/WHEEL"] = f"Wheel-Version: 1.0\nGenerator: stray\nRoot-Is-Purelib: false\nTag: {TAG}\n".encode()
    files[f"{info}/RECORD"] = "".join([*(record_line(*file) for file in files.items()), f"{info}/RECORD,,\n"]).encode()
    with zipfile.ZipFile(Path(wheel_directory, name), "w") as wheel:
        for path, content in files.items():
            entry = zipfile.ZipInfo(path)
            entry.external_attr = 0o100644 << 16
            wheel.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return name


def build_sdist(sdist_directory: str, config_settings: object = None) -> str:
    def unless_made(entry: tarfile.TarInfo) -> tarfile.TarInfo | None:
        return None if entry.name.endswith(("__pycache__", "-results")) else entry

    name, info = f"{RELEASE}.tar.gz", tarfile.TarInfo(f"{RELEASE}/PKG-INFO")
    info.size = len(metadata())
    with tarfile.open(Path(sdist_directory, name), "w:gz") as archive:
        for source in SOURCES.split():
            archive.add(ROOT / source, f"{RELEASE}/{source}", filter=unless_made)
        archive.addfile(info, io.BytesIO(metadata()))
    return name
