from tests.weeks.desk import desk

__all__ = ["desk"]
