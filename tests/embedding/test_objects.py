"""`expose`, `ref`, `ref-set!` and `send`; `convert` and `none`; and records in Python."""

import asyncio
import copy
import enum
import io
import re
import time
from collections import namedtuple
from collections.abc import Iterable, Sequence, Set
from dataclasses import dataclass, field
from datetime import date, datetime
from functools import partial
from operator import attrgetter

import attrs
import pydantic
import pytest
from hypothesis import given
from hypothesis import strategies as st

from scheme70 import Interpreter, LimitExceeded, Limits, SchemeError, Symbol, Wait
from tests.support import ROOT, interpreter, written

SECRET = "hunter2"


@dataclass(frozen=True)
class Customer:
    tier: str
    _password: str = SECRET


@dataclass
class Order:
    customer: Customer
    unit_price: int = 3
    lines: list = field(default_factory=lambda: [{"sku": "A-7", "is_gift": None}, (4, 5)])


@dataclass
class RushOrder(Order):
    unlisted: str = SECRET


class Vault:
    unlisted = SECRET

    def __init__(self):
        self.reached = True

    def __repr__(self):
        return f"Vault({SECRET})"


class Player:
    def __init__(self):
        self.name, self.hp, self.maxHP, self.at = "Ada", 5, 9, (0, 0)
        self.unlisted, self._hidden = SECRET, SECRET
        self.vault, self.kinds, self.callback = Vault(), [Vault], self._hidden_method
        self.friend, self.order = self, RushOrder(Customer("gold"))

    def __repr__(self):
        return f"Player({SECRET})"

    def _hidden_method(self):
        return 1

    def unlisted_method(self):
        return SECRET

    def move_to(self, x, y):
        self.at = x, y
        return self

    def kind(self):
        return Vault

    def frames(self):
        yield SECRET

    def look_up(self, key):
        return {}[key]

    def position_of(self, item):
        return [].index(item)

    @property
    def broken(self):
        return self._hidden_typo

    @property
    def slow(self):
        time.sleep(0.02)

    async def fetch(self):
        return 7


ATTRIBUTES = ["name", "hp", "maxHP", "vault", "kinds", "callback", "friend", "order", "broken"]
METHODS = ["move_to", "kind", "frames", "look_up", "position_of"]


def host(mode="default", **settings):
    scheme = interpreter(mode, **settings)
    scheme.expose(Order)
    scheme.expose(Customer)
    scheme.expose(
        Player, attributes=[*ATTRIBUTES, "slow"], writable=["hp"], methods=[*METHODS, "fetch"]
    )
    scheme["player"], scheme["order"] = Player(), Order(Customer("gold"))
    return scheme


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("(ref order 'customer 'tier)", '"gold"'),
        (
            """(list (ref order 'unit-price) (ref order "unit_price") (ref player 'maxHP))""",
            "(3 3 9)",
        ),
        ("(list (ref order 'lines 0 'sku) (ref order 'lines 1 1))", '("A-7" 5)'),
        ("(map none? (list (ref order 'lines 0 'is-gift) #f '()))", "(#t #f #f)"),
        ("(ref player 'order 'unit-price)", "3"),
        ("(list player (ref player 'vault))", "(#<python Player> #<python Vault>)"),
        ("(ref-set! player 'friend 'hp 10) (ref player 'hp)", "10"),
        ("(eq? player (send player 'move-to 3 4))", "#t"),
        (
            "(define-record-type p (make-p x) p? (x p-x))"
            "(ref (make-p (vector order)) 'x 0 'unit-price)",
            "3",
        ),
        (
            "(define t (ref order 'lines)) (ref-set! t 0 'sku 1) (ref-set! t 1 0 2) (ref t 1)",
            "#(2 5)",
        ),
        (
            "(guard (e (#t (error-object-message e))) (ref player 'broken))",
            '"broken: AttributeError"',
        ),
    ],
)
def test_paths(text, expected, mode):
    assert written(host(mode), text) == expected
    assert written(host(mode, limits=Limits(steps=5000)).snapshot().fork(), text) == expected


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        (
            "(ref order 'total)",
            "ref: Order permits these attributes: customer, lines, unit-price; but not total",
        ),
        ("(ref player 'order 'unlisted)", "RushOrder permits these attributes: customer, lines,"),
        (
            "(ref-set! order 'unit-price 0)",
            "Order permits these writable attributes: none; but not",
        ),
        ("(send order 'copy)", "send: Order permits these methods: none; but not copy"),
        ("(send player 'move-to 1)", "move-to: expected 2 arguments, got 1"),
        ("(ref player 'vault 'unlisted)", "ref: expected an object that the host has exposed"),
        ("(ref-set! order 'lines 0 1)", "Python would not see the change"),
        ("(ref order 'lines 2)", "index out of range for a list of length 2"),
        ("(ref order 'lines 'x)", "expected an index"),
        ("(ref order 'lines 0 'price)", "the table has no key price"),
        ("(ref order 1)", "expected a symbol or a string"),
        ("(ref 1 1)", "expected an exposed object, a table"),
    ],
)
def test_refusals(text, complaint, mode):
    with pytest.raises(SchemeError) as caught:
        host(mode).eval(text)
    assert complaint in caught.value.message
    assert caught.value.location.column == 1


def test_changes_reach_the_object_itself():
    scheme = host()
    player = scheme["player"]
    assert scheme.eval("(ref-set! player 'hp '(1)) (send player 'move-to 3 4)") is player
    assert (player.hp, player.at) == ([1], (3, 4))


KEYS = [*ATTRIBUTES, *METHODS, "customer", "lines", "tier", "unlisted", "unlisted-method", "at"]
KEYS += [
    "_hidden",
    "-hidden",
    "_password",
    "__class__",
    "--class--",
    "__dict__",
    "__self__",
    "__func__",
]
KEYS += ["__globals__", "__init__", "gi_frame", "gi-frame", "f_locals", "reached", "mro", "send"]
KEY = st.sampled_from([f"'|{key}|" for key in KEYS] + [f'"{key}"' for key in KEYS] + ["0", "1"])
ARGUMENT = st.sampled_from(
    ["", "x", "player", "(ref player 'order 'customer)", "(vector player)", "1 2"]
)
STEP = st.one_of(
    st.builds("(ref x {})".format, KEY),
    st.builds("(ref x '|{}|)".format, st.sampled_from([*ATTRIBUTES, "customer"])),
    st.builds("(send x {} {})".format, KEY, ARGUMENT),
    st.builds("(send x '{} {})".format, st.sampled_from(METHODS), ARGUMENT),
    st.builds("(begin (ref-set! x {} 0) x)".format, KEY),
    st.sampled_from(["(x)", "(ref x 0)", "(error x x)", "(list x)"]),
)


@given(st.lists(STEP, min_size=10, max_size=30))
def test_no_path_reaches_what_was_not_listed(steps):
    output = io.StringIO()
    scheme = host(stdout=output)
    player = scheme["player"]
    before = vars(player) | {"hp": 0, "at": 0}
    scheme.eval("(define x player)")
    for step in steps:
        try:
            scheme.eval(f"(set! x {step}) (write x)")
        except SchemeError as error:
            # A message may repeat the key that the script wrote, and that is no leak.
            key = re.search(r"[|\"](.*?)[|\"]|$", step)[1] or " "
            output.write(error.message.replace(key, " "))
            scheme.eval("(set! x player)")
        assert not scheme.eval("(procedure? x)") or scheme["x"] == player.callback
    assert not re.search(f"{SECRET}|hidden|unlisted|password", output.getvalue())
    assert vars(player) | {"hp": 0, "at": 0} == before


@pytest.mark.parametrize(
    "text",
    [
        "(send player 'look-up (ref order 'customer))",
        "(send player 'look-up (vector (ref player 'vault)))",
        "(send player 'position-of (list player order))",
        "(price (ref order 'customer))",
    ],
)
def test_an_exception_does_not_show_an_objects_fields(text):
    scheme = host()
    scheme["price"] = {}.__getitem__
    with pytest.raises(SchemeError, match="#<python") as caught:
        scheme.eval(text)
    assert SECRET not in caught.value.message
    assert SECRET in str(caught.value.__cause__)


@dataclass
class Account:
    _owner: Customer = Customer("gold")
    _code: str = SECRET
    _pin: int = 1234

    def attempt(self, action):
        return action(self)

    def again(self):
        return self.refuse

    def refuse(self):
        raise ValueError(f"{self!r} is closed: see rule 7")

    def look_up(self, key):
        return {}[key]

    def parse(self, text):
        return int(text)


@pytest.mark.parametrize(
    ("action", "message"),
    [
        (lambda self: [].index(self._owner), "ValueError"),
        (lambda self: [].index(self._pin), "ValueError"),
        (lambda self: [].index(Vault()), "ValueError"),
        (lambda self: int(self._code), "ValueError"),
        (lambda self: {}[self._code], "KeyError"),
        (lambda self: {}[1, self._code], "KeyError"),
        (lambda self: Colour(self._code), "ValueError"),
        (lambda self: Player()._hidden_method(1), "TypeError"),
        (lambda self: 1 / 0, "ZeroDivisionError: division by zero"),
        (lambda self: Checked(1, self._code), "TypeError"),
        (lambda self: Checked(self._code), "ValueError"),
    ],
)
def test_python_does_not_quote_a_private_field_in_a_message(action, message):
    scheme = Interpreter()
    scheme.expose(Account, methods=["attempt"])
    with pytest.raises(SchemeError) as caught:
        scheme.eval("(lambda (account f) (send account 'attempt f))")(Account(), action)
    assert caught.value.message == f"attempt: {message}"


@pytest.mark.parametrize(
    ("text", "ending"),
    [
        ("(send account 'refuse)", "ValueError: #<python Account> is closed: see rule 7"),
        ("((send account 'again))", "ValueError: #<python Account> is closed: see rule 7"),
        ("""(send account 'look-up "Z-9")""", "KeyError: 'Z-9'"),
        ("(send account 'look-up 12)", "KeyError: 12"),
        ("""(send account 'parse "x1")""", "invalid literal for int() with base 10: 'x1'"),
    ],
)
def test_a_message_keeps_the_hosts_words_and_the_scripts_values(text, ending):
    scheme = Interpreter()
    scheme.expose(Account, methods=["again", "refuse", "look_up", "parse"])
    scheme["account"] = Account()
    with pytest.raises(SchemeError) as caught:
        scheme.eval(text)
    assert caught.value.message.endswith(ending)


def test_a_class_stays_opaque():
    text = (
        "(map procedure? (list (send player 'kind) (ref player 'kinds 0) (ref player 'callback)))"
    )
    assert host().eval(text) == [False, False, True]


class Model(pydantic.BaseModel, validate_assignment=True):
    size: int
    unlisted: str = SECRET
    _private: str = SECRET

    @pydantic.model_validator(mode="after")
    def is_positive(self):
        if not self.size > 0:
            raise ValueError("too small")
        return self


@attrs.define
class Attributed:
    size: int
    _private: str = SECRET


@attrs.define
class Checked:
    size: int = attrs.field(validator=attrs.validators.in_((1, 2)))
    _count: int = attrs.field(default=0, validator=attrs.validators.instance_of(int))


@pytest.mark.parametrize("kind", [Model, Attributed, namedtuple("Named", "size")])
def test_fields_are_found(kind):
    scheme, value = Interpreter(), kind(size=4)
    assert scheme.expose(kind) is kind
    read = scheme.eval("(lambda (x key) (list (ref x key) x))")
    assert read(value, "size") == [4, value]
    for key in "_private", "private", "model_dump", "count":
        with pytest.raises(SchemeError, match="permits"):
            read(value, key)


def test_a_failed_validation_is_a_condition_that_shows_no_input():
    scheme = Interpreter()
    scheme.expose(Model, attributes=[], writable=["size"])
    scheme["model"] = Model(size=1)
    message = scheme.eval("(guard (e (#t (error-object-message e))) (ref-set! model 'size 0))")
    assert message == "size: ValidationError"


@pytest.mark.parametrize(
    ("arguments", "settings", "failure"),
    [
        ([Player], {}, TypeError),
        ([Player()], {"attributes": ["hp"]}, TypeError),
        ([Player], {"attributes": "hp"}, TypeError),
        ([Player], {"attributes": ["_hidden"]}, ValueError),
        ([Player], {"writable": ["__class__"]}, ValueError),
        ([Player], {"methods": ["_hidden_method"]}, ValueError),
        ([Player], {"methods": ["mvoe_to"]}, ValueError),
        ([Player], {"attributes": ["vault.unlisted"]}, ValueError),
        ([type], {"methods": ["mro"]}, ValueError),
        ([object], {"attributes": ["x"]}, ValueError),
    ],
)
def test_a_wrong_exposure_is_refused(arguments, settings, failure):
    with pytest.raises(failure):
        Interpreter().expose(*arguments, **settings)


def test_exposing_in_a_fork_is_not_seen_by_another():
    snapshot = host().snapshot()
    first, text = snapshot.fork(), "(ref player 'vault 'reached)"
    first.expose(Vault, attributes=["reached"])
    assert first.eval(text) is True
    with pytest.raises(SchemeError, match="exposed"):
        snapshot.fork().eval(text)


@pytest.mark.parametrize("make", [lambda: Customer("gold"), lambda: Order(Customer("gold"))])
def test_equality_is_pythons_once_exposed(make, mode):
    scheme = interpreter(mode)
    scheme["a"], scheme["b"], scheme["other"] = make(), make(), Customer("tin")
    assert scheme.eval("(equal? a b)") is False
    scheme.expose(Order)
    scheme.expose(Customer)
    scheme.eval(
        "(define t (make-hash-table)) (hash-table-set! t a 1) (hash-table-set! t (list a) 2)"
    )
    text = """(list (equal? a b) (equal? (list a) (list b)) (pair? (member b (list a)))
                    (pair? (assoc b (list (list a)))) (ref t b) (ref t (list b))
                    (eqv? a b) (memv b (list a)) (assv b (list (list a))) (equal? a other))"""
    for each in scheme, scheme.snapshot().fork():
        assert written(each, text) == "(#t #t #t #t 1 2 #f #f #f #f)"


@pytest.mark.parametrize("key", [Vault(), enum.Enum("Tier", "GOLD").GOLD])
def test_a_key_is_still_found_once_its_class_is_exposed(key):
    scheme = Interpreter()
    scheme["key"], scheme["table"] = key, {key: 1, (key,): 2}
    scheme.expose(type(key), attributes=["name"])
    assert scheme.eval("(list (ref table key) (ref table (vector key)))") == [1, 2]


def test_a_slow_property_is_noticed_when_it_returns():
    with pytest.raises(LimitExceeded, match="seconds"):
        host().eval("(ref player 'slow) (ref player 'slow)", limits=Limits(seconds=0.01))


@pytest.mark.parametrize("use", ["(ref dial 'level)", "(ref-set! dial 'level 0)"])
def test_compiled_code_sees_a_global_that_a_property_sets(use, mode):
    scheme, turns = interpreter(mode), iter(range(1, 1000))

    def turn(self, value=None):
        if (count := next(turns)) > 400:
            scheme["level"] = count

    dial = scheme.expose(type("Dial", (), {"level": property(turn, turn)}), writable=["level"])
    scheme["dial"], scheme["level"] = dial(), 0
    text = f"(do ((i 0 (+ i 1)) (sum 0 (+ sum level))) ((= i 500) sum) {use})"
    assert scheme.eval(text) == sum(range(401, 501))


def test_an_async_method():
    assert asyncio.run(host().eval_async("(+ 1 (send player 'fetch))")) == 8


@pytest.mark.parametrize("getter", [Player.fetch, Wait])
def test_a_property_that_must_be_waited_for_is_not_taken_for_true(getter):
    scheme = Interpreter()
    user = scheme.expose(type("User", (), {"is_admin": property(getter)}), attributes=["is_admin"])
    with pytest.raises(SchemeError, match="ref: cannot wait for the attribute is-admin"):
        asyncio.run(scheme.eval_async(scheme.eval("(lambda (x) (if (ref x 'is-admin) 1))"), user()))


class Colour(enum.IntEnum):
    RED = 1


def test_convert_applies_at_any_depth():
    converters = {date: date.isoformat, Set: sorted, enum.Enum: attrgetter("name"), float: round}
    scheme = Interpreter(convert=converters)
    scheme.expose(Order)
    days = {date(2020, 1, 2), date(2020, 1, 1)}
    scheme["get"] = lambda: {Colour.RED: (days, 1.4, True, Order(datetime(2020, 1, 3)))}
    text = "(list (vector-copy (ref (get) '|RED|) 0 3) (ref (get) \"RED\" 3 'customer))"
    expected = '(#(("2020-01-01" "2020-01-02") 1 #t) "2020-01-03")'
    assert written(scheme, text) == written(scheme.snapshot().fork(), text) == expected
    assert scheme.eval("list")(2.6, frozenset([1])) == [3, [1]]
    assert scheme.snapshot().fork(convert={}).eval("list")(2.6) == [2.6]


def test_a_converter_may_return_its_own_class_or_fail():
    scheme = Interpreter(convert={str: str.upper, Vault: lambda vault: 1 / 0, bytes: bytes.decode})
    scheme["get"] = Vault
    assert scheme.eval("list")("a", ["b"], b"c") == ["A", ["B"], "C"]
    with pytest.raises(SchemeError, match="ZeroDivisionError"):
        scheme.eval("(get)")


@pytest.mark.parametrize("kind", [Iterable, Sequence])
def test_a_string_is_not_converted_as_a_sequence(kind):
    scheme = Interpreter(convert={kind: list}, limits=Limits(steps=10_000))
    assert scheme.eval("list")("ab", range(2), ("c",)) == ["ab", [0, 1], ["c"]]


def test_none_may_be_false():
    rule = """(lambda (user x) (list (if (ref user 'is_admin) 'allow 'deny) (if x 1 0)))"""
    assert Interpreter().eval(rule)({"is_admin": None}, None) == [Symbol("allow"), 1]
    assert Interpreter(none=False).eval(rule)({"is_admin": None}, None) == [Symbol("deny"), 0]


@pytest.mark.parametrize(
    "settings",
    [
        *[{"none": True}, {"none": 0}, {"convert": {"date": str}}, {"convert": [1]}, {"seed": "1"}],
        *[{"stdin": "1 2"}, {"stdout": ROOT / "log"}, {"stderr": 2}],
    ],
)
def test_a_wrong_setting_is_refused(settings):
    with pytest.raises((TypeError, ValueError)):
        Interpreter(**settings)


def test_none_is_no_library_path(tmp_path):
    (tmp_path / "a.sld").write_text("(define-library (a))")
    fork = Interpreter(library_path=tmp_path).snapshot().fork(library_path=None)
    for scheme in fork, Interpreter(library_path=None):
        with pytest.raises(SchemeError, match="not found"):
            scheme.eval("(import (a))")


class Awkward:
    def __hash__(self):
        return 1

    def __eq__(self, other):
        raise ValueError("cannot compare")


class Unhashable:
    def __hash__(self):
        raise ValueError("not saved yet")


class Looked:
    def __call__(self, x):
        return x

    def __getattr__(self, name):
        raise KeyError(name)


@pytest.mark.parametrize("kind", [Awkward, Unhashable])
def test_keys_that_python_fails_on_are_a_scheme_error(kind):
    table = Interpreter().eval("(lambda keys (alist->hash-table (map list keys)))")
    with pytest.raises(SchemeError, match="a Python dict cannot have the key"):
        table(kind(), kind())


def test_a_callable_need_not_answer_questions_about_itself():
    scheme = Interpreter()
    scheme["functions"], scheme["f"] = [Looked()], Looked()
    assert (written(scheme, "functions"), scheme.check("(f 1)")) == ("(#<procedure>)", [])
    with pytest.raises(SchemeError, match="TypeError"):
        scheme.eval("(f)")


def test_a_records_fields_are_readable():
    scheme = Interpreter()
    result = scheme.eval("""(define-record-type offer (make-quote total unit-price) quote?
                              (total total) (unit-price unit-price))
                            (make-quote (list 1) "x")""")
    assert (result["total"], result["unit_price"]) == ([1], "x")
    assert dict(result) == {"total": [1], "unit-price": "x"}
    assert [name in result for name in ("total", "unit_price", "f0", 0)] == [1, 1, 0, 0]
    assert scheme["quote?"](result) is True
    with pytest.raises(KeyError):
        result["f0"]


def test_data_that_holds_a_procedure_can_be_copied():
    rules = Interpreter().eval("(list (lambda (x) (* x 2)))")
    assert copy.deepcopy(rules) == [copy.copy(rules[0])] == rules
    with pytest.raises(TypeError, match="cannot copy #<output-port"):
        copy.deepcopy(Interpreter().eval("(open-output-string)"))


def test_a_new_key_is_a_string_among_strings():
    scheme = interpreter()
    scheme["order"], scheme["tags"] = {"price": 1}, {Symbol("a"): 1}
    scheme.eval("(ref-set! order 'total 2) (ref-set! tags 'b 2)")
    assert scheme["order"] == {"price": 1, "total": 2}
    assert scheme["tags"] == {Symbol("a"): 1, Symbol("b"): 2}


def test_an_object_within_a_partial_is_not_shown():
    class Safe:
        def __repr__(self):
            return "Safe(code=1234)"

        def _open(self, force):
            raise ValueError(f"{self!r} is locked")

        @property
        def opener(self):
            return partial(self._open, True)

    scheme = interpreter()
    scheme.expose(Safe, attributes=["opener"])
    scheme["safe"] = Safe()
    with pytest.raises(SchemeError, match="#<python Safe> is locked"):
        scheme.eval("((ref safe 'opener))")
