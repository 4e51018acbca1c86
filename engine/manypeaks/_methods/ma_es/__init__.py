"""MA-ES, and niching through two objectives, after Li (2019)."""
