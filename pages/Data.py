from subpair_app.web import shell
from subpair_app.web.views import data

shell.show("Data", data.view)
