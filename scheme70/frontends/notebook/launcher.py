"""Starts the kernel. Jupyter asks for this, as kernels/scheme70/kernel.json tells it to."""

import sys


def main() -> None:
    try:
        from ipykernel.kernelapp import IPKernelApp
    except ImportError as missing:
        sys.exit(
            f"The scheme70 kernel cannot start: {missing}. To install what it needs, run\n"
            f'  {sys.executable} -m pip install "scheme70[notebook]"'
        )
    from scheme70.frontends.notebook.kernel import SchemeKernel

    IPKernelApp.launch_instance(kernel_class=SchemeKernel)
