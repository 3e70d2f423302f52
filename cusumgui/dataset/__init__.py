"""A design's data: read from its file, marked, and estimated stage by stage.

`loading` reads the data. `mark_anchors` and `stage_anchors` find what was marked in a file that has
changed since. `stages` gives each stage its design, centred on its baseline by `estimates`.
`marks`, `preview` and `options` serve the window and the command that edit a source.
"""
