"""What a script learns of the host's exceptions, by default and with `describe`."""

import asyncio
import datetime
from dataclasses import asdict, dataclass

import attrs
import pydantic
import pytest

from scheme70 import Interpreter, LimitExceeded, SchemeError, Wait

SECRET = "swordfish"


@dataclass(frozen=True)
class User:
    name: str = "ann"
    password: str = SECRET


class Agent(User):
    def __call__(self):
        pass


class Word:
    def __repr__(self):
        return SECRET


@attrs.define
class Purse:
    _balance: int = attrs.field(validator=attrs.validators.ge(0))


class Form(pydantic.BaseModel):
    code: str

    @pydantic.field_validator("code")
    @classmethod
    def is_number(cls, code):
        return str(int(code))


class OutOfStock(Exception):
    def __str__(self):
        return f"none left for {self.args[0].name}"


def throw(exception):
    raise exception


def seen_by_a_script(function, argument=None, exposing=False, **settings):
    scheme = Interpreter(**settings)
    if exposing:
        scheme.expose(Form)
    catch = scheme.eval("(lambda (f x) (guard (e (#t (error-object-message e))) (f x)))")
    return catch(lambda x: function(x), argument)


@pytest.mark.parametrize("exposing", [False, True])
@pytest.mark.parametrize(
    ("function", "argument", "message"),
    [
        (lambda x: {}[x], User(), "KeyError: #<python User>"),
        (lambda x: {}[User()], 1, "KeyError: #<python User>"),
        (lambda x: {}[x, SECRET], "a", "KeyError"),
        (lambda x: [].index(User()), 1, "ValueError"),
        (lambda x: [].index(Word()), 1, "ValueError"),
        (lambda x: [].index(x), Agent(), "ValueError: #<python Agent> is not in list"),
        (lambda x: Purse(-5758), 0, "ValueError"),
        (lambda x: Form(code=SECRET), 0, "ValidationError"),
        (lambda x: datetime.datetime.strptime(x + SECRET, "%Y"), "2026", "ValueError"),
        (lambda x: open(f"/no/{SECRET}"), 0, "FileNotFoundError"),  # noqa: SIM115
        (lambda x: getattr(x, SECRET), 0, "AttributeError"),
        (lambda x: throw(KeyError(User())), 0, "KeyError: #<python User>"),
        (lambda x: throw(ValueError(f"no {x!r}")), User(), "ValueError: no #<python User>"),
        (lambda x: throw(ValueError("see rule 7")), list(range(5000)), "ValueError: see rule 7"),
        (lambda x: throw(OutOfStock(x)), User(), "OutOfStock: none left for ann"),
        (lambda x: {}[x], "Z-9", "KeyError: 'Z-9'"),
        (lambda x: {}[x["sku"]], {"sku": "Z-9"}, "KeyError: 'Z-9'"),
        (lambda x: [].index(x), 2.5, "ValueError: 2.5 is not in list"),
    ],
)
def test_the_default_rule(function, argument, message, exposing):
    assert seen_by_a_script(function, argument, exposing) == message


def test_a_script_that_may_use_python_reads_it_all():
    assert seen_by_a_script(lambda x: {}[SECRET], python=True) == f"KeyError: '{SECRET}'"


@pytest.mark.parametrize(
    ("describe", "message"),
    [
        (lambda error: "that failed", "that failed"),
        (lambda error: error.missing, "ValueError"),
        (lambda error: error, "ValueError"),
    ],
)
def test_describe_gives_the_only_text(describe, message):
    assert seen_by_a_script(lambda x: throw(ValueError(SECRET)), describe=describe) == message


class Broken:
    size = property(lambda self: throw(ValueError(SECRET)), lambda self, size: self.size)

    def method(self):
        return self.size

    def __eq__(self, other):
        return self.size

    def __hash__(self):
        return self.size


@pytest.mark.parametrize(
    "text",
    [
        *["(ref a 'size)", "(ref-set! a 'size 1)", "(send a 'method)", "(equal? a b)", "(hash a)"],
        *["(converted)", "(converted 1/2)", "(later)"],
    ],
)
def test_describe_covers_all_the_hosts_code(text):
    async def later():
        Broken().method()

    fail = {Word: lambda x: Broken().size}
    base = Interpreter(convert=fail, convert_back={type(Interpreter().eval("1/2")): fail[Word]})
    base.expose(Broken, writable=["size"], methods=["method"])
    base["a"], base["b"], base["converted"], base["later"] = Broken(), Broken(), Word, later
    scheme = base.snapshot().fork(describe=lambda error: "hidden")
    with pytest.raises(SchemeError, match=r": hidden$") as caught:
        asyncio.run(scheme.eval_async(text))
    assert SECRET not in caught.value.message
    assert caught.value.__cause__.args == (SECRET,)


def test_describe_covers_a_failed_wait_and_spares_a_scheme_error():
    scheme = Interpreter(describe=lambda error: "hidden")
    scheme["ask"] = Wait
    task = scheme.start("(map (lambda (x) (guard (e (#t (error-object-message e))) (ask))) '(1 2))")
    for failure in ValueError(SECRET), SchemeError("on purpose"):
        task.run()
        task.fail(failure)
    assert (task.run(), task.result) == (True, ["ask: hidden", "on purpose"])


def test_the_more_specific_of_convert_and_expose_wins():
    @dataclass(frozen=True)
    class Admin(User):
        pass

    @dataclass(frozen=True)
    class Guest(Admin):
        pass

    scheme = Interpreter(convert={User: asdict, Guest: lambda guest: "guest"})
    scheme.expose(Admin, attributes=["name"])
    read = scheme.eval("(lambda (x key) (if (string? x) x (ref x key)))")
    assert [read(each(), "name") for each in (User, Admin, Guest)] == ["ann", "ann", "guest"]
    with pytest.raises(SchemeError, match="permits these attributes: name;"):
        read(Admin(), "password")


def test_a_recursion_error_is_kept_as_the_cause():
    def down():
        down()

    scheme = Interpreter()
    scheme.define(down)
    with pytest.raises(LimitExceeded) as caught:
        scheme.eval("(down)")
    assert isinstance(caught.value.__cause__, RecursionError)


def test_an_object_need_not_tell_its_class():
    class Shy:
        __class__ = property(lambda self: 1 / 0)

    scheme, shy = Interpreter(), Shy()
    scheme["one"], scheme["many"], scheme["get"], scheme["same"] = shy, [shy], Shy, lambda x: x
    assert scheme.eval("(get) (same (car many))") is shy
    with pytest.raises(SchemeError, match="#<python Shy>") as caught:
        scheme.eval("(error 'bad one)")
    assert caught.value.irritants[-1] is shy


@pytest.mark.parametrize("use", ["(display 1)", "(read-line)"])
def test_describe_words_the_failure_of_a_stream(use):
    class Full:
        def write(self, text):
            raise OSError(28, "No space for tenant-42")

        readline = write

    scheme = Interpreter(describe=lambda error: "try later", stdout=Full(), stdin=Full())
    message = scheme.eval(f"(guard (e ((file-error? e) (error-object-message e))) {use})")
    assert message.endswith(">: try later")


def test_another_interpreters_data_is_not_quoted():
    scheme, other = Interpreter(), Interpreter()
    scheme["lent"] = other.eval('(lambda (message) (if message (error "closed") (car "secret")))')
    text = "(map (lambda (x) (guard (e (#t (error-object-message e))) (lent x))) '(#t #f))"
    worded, quoting = scheme.eval(text)
    assert (worded.endswith("closed"), quoting) == (True, "lent: SchemeError")
