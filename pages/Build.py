from subpair_app.web import shell
from subpair_app.web.views import build

shell.show("Build", build.view)
