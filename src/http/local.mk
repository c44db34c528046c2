libmoslab_a_SOURCES += \
	src/http/address.c src/http/address.h \
	src/http/analysis_api.c \
	src/http/body.c src/http/body.h \
	src/http/board_api.c \
	src/http/builder_api.c \
	src/http/client.c src/http/client.h \
	src/http/connections.c src/http/connections.h \
	src/http/dispatch.c src/http/dispatch.h \
	src/http/exchange.c src/http/exchange.h \
	src/http/gate.c src/http/gate.h \
	src/http/handlers.h \
	src/http/lane.c src/http/lane.h \
	src/http/loop.c src/http/loop.h \
	src/http/pages.c \
	src/http/range.c src/http/range.h \
	src/http/rate.c src/http/rate.h \
	src/http/rater_api.c \
	src/http/rater_page.c \
	src/http/routes.c src/http/routes.h \
	src/http/send.c src/http/send.h \
	src/http/server.c src/http/server.h \
	src/http/session.c \
	src/http/site.c src/http/site.h \
	src/http/spool.c src/http/spool.h \
	src/http/study_api.c \
	src/http/tls.c src/http/tls.h
