libmoslab_a_SOURCES += \
	src/http/address.c src/http/address.h \
	src/http/analysis_api.c \
	src/http/builder_api.c \
	src/http/dispatch.c src/http/dispatch.h \
	src/http/exchange.c src/http/exchange.h \
	src/http/handlers.h \
	src/http/lane.c src/http/lane.h \
	src/http/pages.c \
	src/http/range.c src/http/range.h \
	src/http/rater_api.c \
	src/http/rater_page.c \
	src/http/routes.c src/http/routes.h \
	src/http/server.c src/http/server.h \
	src/http/session.c \
	src/http/study_api.c
