"""Models and tables as files: HOA, never claims, edge lists, YAML, maps, CSV and JUnit.

It uses neither the terminal nor the pictures.
"""
