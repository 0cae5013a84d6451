"""What every part needs: errors, limits, child processes, entry points, and the one module that imports Spot.

It uses nothing else of buchi.
"""
