# The checked config and ledger, and what follows from them.

from sf6eos.data.compounds import is_sf6
from sf6eos.data.ledger import look_alike_of
from sf6eos.data.ledger import read_ledger
from sf6eos.errors import InputError
from sf6eos.settings.config import config_sources
from sf6eos.settings.config import read_configs
from sf6eos.pipeline.job import SOURCES_KEY
from sf6eos.pipeline.lock import claim_once
from sf6eos.pipeline.rule_settings import rule_settings
from sf6eos.report.catalogue import chapter_modules
from sf6eos.report.catalogue import chapters_by_job
from sf6eos.report.catalogue import chapters_for


def or_stop(function, *arguments):
    """Report a user's mistake as one message, without a traceback."""
    try:
        return function(*arguments)
    except InputError as error:
        print(f"sf6eos: {error}", file=sys.stderr)
        sys.exit(2)


def settings(rule_name):
    return rule_settings(rule_name, config)


def check_not_a_changed_module():
    """Jobs and the audit read the config from its file, and know a rule by its name."""
    if is_a_changed_module():
        raise InputError(
            "as a `module`, this workflow can take no config, prefix or new rule names. Put the "
            "settings in config/config.yaml, and write `use rule * from` your module with no `as`"
        )


or_stop(check_not_a_changed_module)
config.update(or_stop(read_configs, CONFIG_FILES, OVERRIDES))
config.update({SOURCES_KEY: config_sources(CONFIG_FILES, OVERRIDES)})

LEDGER = or_stop(read_ledger, Path(config["ledger"]))
IS_SF6 = is_sf6(config["fluid"])
HAS_REFERENCE = any(entry.is_reference for entry in LEDGER)
HAS_EQUATION = IS_SF6 or HAS_REFERENCE
CHAPTERS = chapters_for(IS_SF6, bool(look_alike_of(LEDGER)))
CHAPTERS_BY_JOB = chapters_by_job(CHAPTERS)
# The tables are what users wait for, so their rules go first. So does fit_papers, which is short
# and holds up the longest job.
TABLES_FIRST = 2
