"""Starts the kernel, as kernels/scheme70/kernel.json tells Jupyter to, or installs that spec."""

import json
import sys
from argparse import ArgumentParser
from pathlib import Path


def main() -> None:
    try:
        from ipykernel.kernelapp import IPKernelApp
    except ImportError as missing:
        sys.exit(
            f"The scheme70 kernel cannot start: {missing}. To install what it needs, run\n"
            f'  {sys.executable} -m pip install "scheme70[notebook]"'
        )
    if sys.argv[1:2] == ["install"]:
        return _install(sys.argv[2:])
    from scheme70.frontends.notebook.kernel import SchemeKernel

    app = IPKernelApp.instance(kernel_class=SchemeKernel)
    app.initialize()
    # The spec's -P has kept the notebook's folder from hiding what the kernel needed to start.
    # Now that folder goes where a Python notebook has it, before the installed packages.
    packages = (index for index, folder in enumerate(sys.path) if folder.endswith("-packages"))
    sys.path.insert(next(packages, len(sys.path)), "")
    app.start()


def _install(arguments: list[str]) -> None:
    from jupyter_client.kernelspec import KernelSpecManager

    parser = ArgumentParser("python -m scheme70.notebook install")
    place = parser.add_mutually_exclusive_group().add_argument
    place("--user", action="store_true", help="for this user, and not for all")
    place("--sys-prefix", action="store_true", help="for this Python's environment")
    place("--prefix", help="for the environment in that folder")
    options = parser.parse_args(arguments)
    prefix = sys.prefix if options.sys_prefix else options.prefix
    shipped = str(Path(__file__).parent / "kernels" / "scheme70")
    try:
        folder = KernelSpecManager().install_kernel_spec(shipped, user=options.user, prefix=prefix)
        spec = json.loads((file := Path(folder, "kernel.json")).read_bytes())
        spec["argv"][0] = sys.executable
        file.write_text(json.dumps(spec, indent=2))
    except OSError as failure:
        sys.exit(f"The scheme70 kernel was not installed: {failure}. Try --user or --prefix.")
    print(f"Installed the scheme70 kernel in {folder}")
