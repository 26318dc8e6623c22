"""What the paper derives from the model: cones, least forces, loci, margins, total rotation and
stability.
"""
