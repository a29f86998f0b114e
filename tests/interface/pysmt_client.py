"""Drives the program that its argument names through pySMT's generic SMT-LIB wrapper."""
import sys

from pysmt.logics import QF_AUFLIA, QF_LRA
from pysmt.shortcuts import (GT, LE, LT, And, Equals, Function, Int, Not, Plus, Real, Select, Solver, Store, Symbol,
                             Times, get_env)
from pysmt.typing import INT, REAL, ArrayType, FunctionType, Type

get_env().factory.add_generic_solver("coppice", [sys.argv[1]], [QF_AUFLIA, QF_LRA])

x, y = Symbol("x", INT), Symbol("y y", INT)
table = Symbol("table", ArrayType(INT, INT))
colour = Symbol("colour", FunctionType(Type("Colour"), [INT]))

with Solver(name="coppice", logic=QF_AUFLIA) as solver:
    solver.add_assertion(And(LE(x, y), LE(y, x)))
    assert solver.solve()
    assert solver.is_valid(Equals(Select(Store(table, x, Int(7)), y), Int(7)))
    solver.push()
    solver.add_assertion(Not(Equals(Function(colour, [x]), Function(colour, [y]))))
    assert not solver.solve()
    solver.pop()
    assert solver.solve()
    solver.reset_assertions()
    wish = And(Equals(Plus(x, y), Int(-1)), GT(x, Int(3)), LT(x, Int(5)))
    solver.add_assertion(wish)
    assert solver.solve()
    assert [solver.get_py_value(x), solver.get_py_value(y)] == [4, -5]

with Solver(name="coppice", logic=QF_LRA) as solver:
    r = Symbol("r", REAL)
    wish = Equals(Times(Real(3), r), Real(-2))
    solver.add_assertion(wish)
    assert solver.solve()
    assert solver.get_model().get_py_value(wish)

print("agreed")
