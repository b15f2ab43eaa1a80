from tests.stores import db_url, postgres

__all__ = ["db_url", "postgres"]
