# The checked config and ledger, and what follows from them.

from sf6eos.data.compounds import is_sf6
from sf6eos.data.ledger import look_alike_of
from sf6eos.data.ledger import read_ledger
from sf6eos.errors import InputError
from sf6eos.settings.config import config_sources
from sf6eos.settings.config import read_configs
from sf6eos.pipeline.job import SOURCES_KEY
from sf6eos.pipeline.lock import claim
from sf6eos.pipeline.rule_settings import rule_settings
from sf6eos.report.catalogue import chapter_modules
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
    modifier = workflow.modifier
    is_renamed = modifier.modify_rulename("all") != "all"
    if modifier.skip_configfile or is_renamed or modifier.modify_path("x") != "x":
        raise InputError(
            "as a `module`, this workflow can take no config, prefix or new rule names. Put the "
            "settings in config/config.yaml, and write `use rule * from` your module with no `as`"
        )


or_stop(check_not_a_changed_module)
CONFIG_FILES = [Path("config/config.yaml"), *map(Path, workflow.config_settings.configfiles)]
OVERRIDES = dict(workflow.config_settings.config)
config.update(or_stop(read_configs, CONFIG_FILES, OVERRIDES))
config.update({SOURCES_KEY: config_sources(CONFIG_FILES, OVERRIDES)})

LEDGER = or_stop(read_ledger, Path(config["ledger"]))
IS_SF6 = is_sf6(config["fluid"])
HAS_REFERENCE = any(entry.is_reference for entry in LEDGER)
CHAPTERS = chapters_for(IS_SF6, bool(look_alike_of(LEDGER)))
# The tables are what users wait for, so their rules go ahead of the comparisons.
TABLES_FIRST = 2
