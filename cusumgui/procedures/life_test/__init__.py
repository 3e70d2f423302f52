"""Sequential tests of an MTBF that run on the clock."""

from cusumgui.procedures.life_test.procedure import LifeTest, LifeTestResult

__all__ = ["LifeTest", "LifeTestResult"]
