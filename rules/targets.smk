# Names that ask for a part of a larger job's files.

TARGETS = {
    "convert_meniscus": CONVERTED.values(),
    "fit_combined": COMBINED.values(),
    "fit_zeno": ZENO.values(),
}
if not CHOSEN_TRUST:
    TARGETS["choose_trust"] = TRUST.values()
for name in WHOLE_TABLES:
    TARGETS[f"write_{name}_table"] = [TABLES[name]]
    if name in GRID_TABLES:
        TARGETS[f"compute_{name}_part"] = [TABLES[name]]
for name, chapter in CHAPTERS.items():
    TARGETS[f"compare_{name}"] = chapter_files([chapter]).values()
    if chapter.figures:
        TARGETS[f"draw_{name}"] = figure_files([chapter], "png")

for target, files in TARGETS.items():

    rule:
        name:
            target
        input:
            list(files),
        localrule: True
