from subpair_app.web import shell
from subpair_app.web.views import tune

shell.show("Tune", tune.view)
