"""Joining ES modules into one script."""

import graphlib

import pytest

from jaxship.report.linking import linked


def test_each_module_comes_once_and_after_those_that_it_imports():
    files = {
        "live/a.js": 'import {\n b, $\n} from "../b.js";\nimport { c } from "./c.js";\nexport class A {}\n',
        "live/c.js": 'import { b } from "../b.js";\nexport async function c() {}\nconst own = 1;\n',
        "b.js": "export const $ = 1;\nexport function* b() {}\n",
    }
    lines = linked("live/a", files.__getitem__).splitlines()
    assert [line for line in lines if line.startswith(("modules", "return"))] == [
        *('modules["b"] = (() => {', "return { $, b };"),
        *('modules["live/c"] = (() => {', "return { c };"),
        *('modules["live/a"] = (() => {', "return { A };"),
    ]


@pytest.mark.parametrize(
    "line",
    [
        "export let a;",
        "export default 1;",
        'import * as b from "./b.js";',
        'import { a as b } from "./b.js";',
    ],
)
def test_a_form_that_would_change_its_meaning_is_refused(line):
    with pytest.raises(ValueError, match="cannot be linked"):
        linked("a", {"a.js": line, "b.js": ""}.__getitem__)


def test_a_circle_is_refused():
    with pytest.raises(graphlib.CycleError):
        linked(
            "a", {"a.js": 'import { b } from "./b.js";', "b.js": 'import { a } from "./a.js";'}.__getitem__
        )
