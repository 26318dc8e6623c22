"""A recorded drag under a finger that winds up before it slides.

A fit asks for some fifty models on every drag. Each such pair is a *lane*, the last axis of an
array, and all lanes take their steps together.
"""
