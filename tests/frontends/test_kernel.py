"""The real kernel, driven as Jupyter drives it. It needs the extras for notebooks."""

import re
import time

import pytest

from tests.support import ENVIRONMENT, ROOT

jupyter_kernel_test = pytest.importorskip("jupyter_kernel_test")

SVG = "image/svg+xml"
FLOOD = '(do ((i 0 (+ i 1))) ((= i 30000) (display "the end")) {})'


@pytest.fixture(scope="module", autouse=True)
def jupyter(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        folder = tmp_path_factory.mktemp("jupyter")
        patch.setenv("JUPYTER_PATH", str(ROOT / "scheme70" / "notebook"))
        patch.setenv("PYTHONPATH", ENVIRONMENT["PYTHONPATH"])
        for name in "JUPYTER_DATA_DIR", "IPYTHONDIR":
            patch.setenv(name, str(folder))
        patch.chdir(folder)
        yield


class TestProtocol(jupyter_kernel_test.KernelTests):
    kernel_name, language_name, file_extension = "scheme70", "scheme", ".scm"
    code_hello_world = '(display "hello, world")'
    code_stderr = '(display "oops" (current-error-port))'
    code_generate_error = "(car 5)"
    code_inspect_sample = "vector-ref"
    completion_samples = (
        {"text": "(string->sy", "matches": ["string->symbol"]},
        {"text": "1\n,dr", "matches": ["draw"]},
    )
    complete_code_samples = ("(+ 1 2)", "", ",help", "#lang sicp", "1\n,doc (\n2")
    incomplete_code_samples = ("(+ 1", '"text', ",draw (list 1", "1\n,time (f\n")
    invalid_code_samples = ("(+ 1 2))", "#<oops>")
    code_execute_result = (
        {"code": "(/ 1 0)", "result": "+inf.0"},
        {"code": '1 (values \'a "b")', "result": 'a\n"b"'},
        {"code": "(import (scheme70 draw)) (box-and-pointer 1)", "mime": SVG},
    )
    code_display_data = ({"code": ",draw '(1 2)", "mime": SVG},)
    # The kernel has no pager, keeps no history and never clears a cell.
    test_pager = test_history = test_clear_output = None


class Client:
    def __init__(self):
        from jupyter_client.manager import start_new_kernel

        self.manager, self.client = start_new_kernel(kernel_name="scheme70")

    def run(self, code, *, lines=None, on_output=lambda text: None, **options):
        """Return the cell's outputs, each as its kind and its text."""
        outputs = []

        def take(message):
            kind, content = message["msg_type"], message["content"]
            if kind == "stream":
                kind, text = content["name"], content["text"]
                on_output(text)
                if outputs and outputs[-1][0] == kind:
                    text = outputs.pop()[1] + text
                outputs.append((kind, text))
            elif kind == "error":
                outputs.append((kind, re.sub("\x1b.*?m", "", "\n".join(content["traceback"]))))
            elif data := content.get("data"):
                outputs.append(
                    ("picture", data[SVG]) if SVG in data else (kind, data["text/plain"])
                )

        self.reply = self.client.execute_interactive(
            code,
            output_hook=take,
            allow_stdin=lines is not None,
            stdin_hook=lambda request: self.client.input(lines.pop(0)) if lines else on_output("?"),
            stop_on_error=False,
            timeout=60,
            **options,
        )["content"]
        return outputs

    def value(self, code, **options):
        [(kind, text)] = self.run(code, **options)
        assert kind == "execute_result", text
        return text


@pytest.fixture(scope="module")
def kernel(jupyter):
    kernel = Client()
    assert kernel.run("#lang sicp\n(#%require sicp-pict)") == []
    yield kernel
    kernel.client.stop_channels()
    kernel.manager.shutdown_kernel()


def test_the_first_cells_language_lasts(kernel):
    assert kernel.value("(list (inc 1) nil (eq? 'a 'A))") == "(2 () #f)"


def test_outputs_come_in_order(kernel):
    outputs = kernel.run(
        '(display "a") 1 (display "b" (current-error-port)) (display "c") (paint wave) 2'
    )
    assert [text[:4] for _, text in outputs] == ["a", "1", "b", "c", "<svg", "2"]
    assert kernel.value(f"(+ ${kernel.reply['execution_count']} 1)") == "3"
    assert kernel.run('(display "a") (paint wave) 1', silent=True) == []


def test_values_are_laid_out(kernel):
    row = f"({' '.join(map(str, range(20)))})"
    assert kernel.value("(list (iota 20) (iota 20))") == f"({row}\n {row})"


def test_an_error_names_its_cell_and_underlines_its_source(kernel):
    kernel.run("\n(define (f x) (+ 1 (car x)))")
    number = kernel.reply["execution_count"]
    assert kernel.run("1\n,time (list (f 5))") == [
        ("display_data", "1"),
        (
            "error",
            f"<cell {number}>:2:20: error: car: expected a pair, got 5\n"
            "   2 | (define (f x) (+ 1 (car x)))\n"
            "     |                    ^^^^^^^\n"
            f"  in f, <cell {number}>:2:20\n"
            f"  at the top level, <cell {number + 1}>:2:13",
        ),
    ]
    assert kernel.reply["status"] == "error"


def test_commands_mix_with_scheme(kernel):
    outputs = kernel.run("(define y `(1\n,2))\n,draw\n(cons y\n y) ; both\n,doc car\n'(a\n,b) y")
    assert [kind for kind, _ in outputs] == ["picture", "stdout", "display_data", "execute_result"]
    assert ",draw EXPR" in kernel.run(",help")[0][1]


def test_input(kernel):
    assert kernel.value("(list (read) (read) (read))", lines=["(a", "b) c", "d e"]) == "((a b) c d)"
    assert kernel.value("(read-line)", lines=["é λ"]) == '"é λ"'
    assert kernel.value("(read-line)") == "#<eof>"


@pytest.mark.parametrize("code", ['(display "go") (do () (#f))', "(read-line)"])
def test_output_is_streamed_and_interrupting_keeps_the_definitions(kernel, code):
    def interrupt(text):
        time.sleep(0.1)
        kernel.manager.interrupt_kernel()

    outputs = kernel.run(f"(define kept {len(code)}) {code}", lines=[], on_output=interrupt)
    assert "interrupted" in outputs[-1][1]
    assert kernel.value("kept") == str(len(code))


def test_python_cannot_leave_a_cell_unanswered(kernel):
    [(kind, text)] = kernel.run(
        '(import (scheme70 python)) ((python-attribute (python-import "sys") "exit") 2)'
    )
    assert kind == "error" and "SystemExit(2)" in text


def test_exit_ends_only_the_cell(kernel):
    assert [kind for kind, _ in kernel.run("(define kept 1) (exit) (display 2)")] == ["stderr"]
    assert "status 3" in kernel.run("(exit 3)")[0][1]
    assert kernel.value("kept") == "1"


@pytest.mark.parametrize(
    "code",
    [
        FLOOD.format("(display i) (newline) (flush-output)"),
        FLOOD.format(r"(display (make-string 100 #\λ))"),
        FLOOD.format("(display i) (newline (current-error-port))"),
        f"(import (scheme70 draw)) (define p (paint gray)) {FLOOD.format('(show-picture p)')}",
    ],
    ids=["lines", "one line", "two streams", "pictures"],
)
def test_a_flood_is_cut_short(kernel, code):
    outputs = kernel.run(code)
    text = "".join(text for _, text in outputs)
    assert len(outputs) < 400 and len(text) < 450_000 and text.count("\n") < 21_000
    assert "left out" in text and "the end" in text
    assert kernel.run("(display 1)") == [("stdout", "1")]


def test_a_huge_picture_is_left_out(kernel, tmp_path):
    (tmp_path / "huge.gif").write_bytes(b"GIF8" + bytes(7_000_000))
    [(kind, text)] = kernel.run(f'(paint (load-painter "{tmp_path}/huge.gif"))')
    assert kind == "stderr" and "save-picture" in text


@pytest.mark.parametrize(
    "code",
    [
        "(iota 1000000)",
        r"(make-string 10000000 #\a)",
        "(expt 7 1000000)",
        "(apply values (iota 100000))",
        "(error (make-string 1000000 #\\a) (iota 1000000))",
    ],
)
def test_a_huge_value_is_cut_short(kernel, code):
    [(_, text)] = kernel.run(code)
    assert 0 < len(text) < 10_000


def test_help_is_for_the_name_at_the_cursor_or_else_the_call(kernel):
    kernel.run('(define (twice n) "Double it." (* 2 n))')

    def help_at(marked):
        request = kernel.client.inspect(marked.replace("^", ""), marked.index("^"), reply=True)
        return request["content"]["data"].get("text/plain")

    assert help_at("(car (twi^ce 1))") == help_at("(car (twice 1^))") == "(twice n)\n  Double it."
    assert help_at("(twice (ca^r 1))").startswith("(car pair)")
    assert help_at("nothing^") is None


def executed(name):
    import nbclient
    import nbformat

    notebook = nbclient.execute(nbformat.read(ROOT / "examples" / name, as_version=4), timeout=120)
    return [output.get("data") for cell in notebook.cells for output in cell.get("outputs", ())]


def test_the_sicp_tour():
    outputs = executed("sicp_tour.ipynb")
    assert sum(SVG in data for data in outputs) == 5
    assert [data["text/plain"] for data in outputs if SVG not in data] == [
        str(2**100),
        "((a b) a b)\n((a b) a b)",
        "((wow b) wow b)",
    ]


def test_the_plot_through_the_poles():
    values, plot, poles, diagram = filter(None, executed("poles.ipynb"))
    assert values["text/plain"] == "(-inf.0 0 -1/6 +inf.0 8/3)"
    assert poles["text/plain"] == "[-1.0, 1.0]"
    assert "image/png" in plot and SVG in diagram
