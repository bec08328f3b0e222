"""The entrance region: both layers' boundary-layer equations, marched along the duct (chapter 4).

The cells are stream tubes. Each carries a fixed mass flow, so its height is that flow over its
density and velocity (4-37), no liquid crosses a face, and the interface is always the same face.

    roof       ------------------------------   face 2n
    upper        cells n to 2n - 1
    plate      ======-------.......__________   face n, the interface
    lower        cells 0 to n - 1
    floor      ------------------------------   face 0
                     x = 0
"""
