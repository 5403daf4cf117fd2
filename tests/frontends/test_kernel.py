"""The real kernel, driven as Jupyter drives it. It needs the extras for notebooks."""

import base64
import json
import re
import subprocess
import sys
import time
from contextlib import contextmanager

import pytest

from tests.support import ENVIRONMENT, ROOT

jupyter_kernel_test = pytest.importorskip("jupyter_kernel_test")

SVG = "image/svg+xml"
FLOOD = '(do ((i 0 (+ i 1))) ((= i 30000) (display "the end")) {})'


@pytest.fixture(scope="module", autouse=True)
def jupyter(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        folder = tmp_path_factory.mktemp("jupyter")
        patch.setenv("JUPYTER_PATH", str(ROOT / "scheme70" / "frontends" / "notebook"))
        patch.setenv("PYTHONPATH", ENVIRONMENT["PYTHONPATH"])
        for name in "JUPYTER_DATA_DIR", "IPYTHONDIR":
            patch.setenv(name, str(folder))
        patch.chdir(folder)
        yield folder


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
    def __init__(self, name="scheme70", **options):
        from jupyter_client.manager import start_new_kernel

        self.manager, self.client = start_new_kernel(kernel_name=name, **options)

    def run(self, code, *, lines=None, on_output=lambda text: None, **options):
        """Return the cell's outputs, each as its kind and its text."""
        outputs, self.messages = [], []

        def take(message):
            self.messages.append(message)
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


@contextmanager
def started(*arguments, **options):
    kernel = Client(*arguments, **options)
    try:
        yield kernel
    finally:
        kernel.client.stop_channels()
        kernel.manager.shutdown_kernel(now=True)


@pytest.fixture(scope="module")
def kernel(jupyter):
    with started() as kernel:
        assert kernel.run("#lang sicp\n(#%require sicp-pict)") == []
        yield kernel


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


@pytest.mark.parametrize(
    ("cell", "texts"),
    [
        ("1\n  ,doc car\n2", ["1", "(car pair)", "2"]),
        ("'\n,a", ["(unquote a)"]),
        ('"a\n,b" #|\n,c |#', ['"a']),
        (",time\n'\n(a\n,b) 2\n3", ["(a (unquote b))", "2", "; 0.", "3"]),
    ],
)
def test_only_a_comma_between_forms_starts_a_command(kernel, cell, texts):
    outputs = kernel.run(cell)
    assert [text[: len(start)] for (_, text), start in zip(outputs, texts, strict=True)] == texts


def test_a_picture_is_also_an_image_that_an_untrusted_notebook_may_show(kernel):
    kernel.run(',draw (list "<é>")')
    [data] = (each["content"]["data"] for each in kernel.messages if "data" in each["content"])
    image = re.fullmatch(r'<img src="data:image/svg\+xml;base64,(.*)" alt=".*">', data["text/html"])
    assert base64.b64decode(image[1]).decode() == data[SVG]


def test_user_expressions_are_evaluated_quietly_after_the_cell(kernel):
    asked = {"sum": '(display "x") (+ n 1)', "bad": "(car n)", "drawn": "(paint wave)", "none": ""}
    assert kernel.value("(define n 4) n", user_expressions=asked) == "4"
    values, count = kernel.reply["user_expressions"], kernel.reply["execution_count"]
    assert kernel.reply["status"] == "ok"
    assert values["sum"] == {"status": "ok", "data": {"text/plain": "5"}, "metadata": {}}
    assert values["bad"].keys() == {"status", "ename", "evalue", "traceback"}
    assert values["bad"]["status"] == "error" and "expected a pair" in values["bad"]["evalue"]
    assert SVG in values["drawn"]["data"] and values["none"]["data"] == {}
    assert kernel.value(f"${count}") == "4"


@pytest.mark.parametrize("silent", [False, True])
@pytest.mark.parametrize("store_history", [False, True])
def test_only_a_cell_that_enters_the_history_counts(kernel, silent, store_history):
    kernel.run("'earlier")
    count = kernel.reply["execution_count"]
    outputs = kernel.run("'later", silent=silent, store_history=store_history)
    assert outputs == ([] if silent else [("execute_result", "later")])
    contents = [kernel.reply, *(each["content"] for each in kernel.messages)]
    expected = count + 1 if store_history and not silent else count
    assert {each.get("execution_count", expected) for each in contents} == {expected}
    assert kernel.value(f"${count}") == "earlier"
    assert kernel.reply["execution_count"] == expected + 1


def test_a_comm_is_closed_at_once(kernel):
    kernel.run("1", silent=True)
    client, content = kernel.client, {"comm_id": "c1", "target_name": "jupyter.widget", "data": {}}
    client.shell_channel.send(client.session.msg("comm_open", content))
    busy, closed, idle = (client.get_iopub_msg(timeout=30) for _ in range(3))
    assert (closed["msg_type"], closed["content"]) == ("comm_close", {"comm_id": "c1", "data": {}})
    assert busy["msg_type"] == idle["msg_type"] == "status"


def test_a_request_to_debug_is_refused(kernel):
    client, content = kernel.client, {"type": "request", "seq": 7, "command": "debugInfo"}
    client.control_channel.send(client.session.msg("debug_request", content))
    reply = client.get_control_msg(timeout=30)
    expected = {"type": "response", "request_seq": 7, "command": "debugInfo", "success": False}
    assert reply["msg_type"] == "debug_reply" and reply["content"].items() >= expected.items()


def test_a_released_spec_starts_a_kernel_that_finds_modules_beside_the_notebook(jupyter, tmp_path):
    argv = ["python", "-P", "-m", "scheme70.notebook", "-f", "{connection_file}"]
    (spec := jupyter / "kernels" / "released").mkdir(parents=True)
    (spec / "kernel.json").write_text(json.dumps({"argv": argv, "display_name": "Scheme"}))
    for stray in "lark", "zmq", "random", "scheme70":
        (tmp_path / f"{stray}.py").write_text("raise SystemExit")
    for name in "helper", "pytest":  # The second is also the name of an installed package.
        (tmp_path / f"{name}.py").write_text("answer = 21")
    with started("released", cwd=str(tmp_path)) as kernel:
        code = """(import (scheme70 python))
          (define (answer name) (python-attribute (python-import name) "answer"))
          (+ (answer "helper") (answer "pytest") (random 1))"""
        assert kernel.value(code) == "42"


def install(*arguments, prefix=sys.prefix):
    program = f"import runpy, sys; sys.prefix = {prefix!r}; "
    program += "runpy.run_module('scheme70.notebook', run_name='__main__')"
    command = [sys.executable, "-c", program, "install", *arguments]
    return subprocess.run(command, capture_output=True, text=True)


@pytest.mark.parametrize("flag", ["--user", "--sys-prefix", "--prefix"])
def test_install_writes_our_spec_with_this_python(flag, tmp_path, monkeypatch):
    monkeypatch.setenv("JUPYTER_DATA_DIR", str(tmp_path / "user" / "share" / "jupyter"))
    arguments = [flag, str(tmp_path / "prefix")] if flag == "--prefix" else [flag]
    done = install(*arguments, prefix=str(tmp_path / "sys-prefix"))
    [file] = tmp_path.rglob("kernel.json")
    assert file.parent == tmp_path / flag[2:] / "share" / "jupyter" / "kernels" / "scheme70"
    assert done.returncode == 0 and str(file.parent) in done.stdout
    spec = json.loads(file.read_text())
    assert spec["argv"][:4] == [sys.executable, "-P", "-m", "scheme70.notebook"]
    assert spec["language"] == "scheme" and (file.parent / "logo-svg.svg").exists()


def test_install_says_why_it_failed(tmp_path):
    (tmp_path / "file").touch()
    done = install("--prefix", str(tmp_path / "file"))
    assert done.returncode == 1 and "not installed" in done.stderr
    assert "Traceback" not in done.stderr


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


def test_two_streams_make_few_outputs_however_long_they_take_turns(kernel):
    outputs = kernel.run("""
        (do ((i 0 (+ i 1))) ((= i 1000))
          (display "o") (display "e" (current-error-port))
          (do ((pause 20000 (- pause 1))) ((= pause 0))))""")
    assert len(outputs) < 305
    for stream, letter in ("stdout", "o"), ("stderr", "e"):
        assert "".join(text for kind, text in outputs if kind == stream) == letter * 1000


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


def test_the_debugger_asks_in_the_input_box(kernel):
    lines = [",locals", "(* x 100)", ",next", ",continue"]
    outputs = kernel.run("(define (f x) (+ 1 (* x x)))\n,break f\n,debug (list (f 3))", lines=lines)
    text = "\n".join(text for _, text in outputs)
    assert re.search(r"(?s)stopped in f\n.*x = 3\n.*300\n.*=> 10\n", text)
    assert (lines, outputs[-1]) == ([], ("execute_result", "(10)"))
    assert kernel.run(",debug (f 1)")[-1][1].endswith("; the program was abandoned\n")
    kernel.run(",break f")
    outputs = kernel.run(",debug (f 'a)", lines=["(list x)", ",continue"])
    assert "expected a number" in outputs[0][1] and ("display_data", "(a)") in outputs


def test_interrupting_runs_the_after_thunks(kernel):
    code = '(define level 0) (fluid-let ((level 1)) (display "go") (do () (#f)))'
    kernel.run(code, on_output=lambda text: kernel.manager.interrupt_kernel())
    assert kernel.value("level") == "0"


def test_a_directive_in_a_comment_or_a_string_decides_nothing(kernel):
    kernel.run('; #!fold-case\n#| #!fold-case |# "#!fold-case"')
    assert kernel.value("(eq? 'a 'A)") == "#f"
