# Lets the usual targets work at the top of a tree that ./bootstrap builds in build/.
ifneq ($(wildcard Makefile),)
include Makefile
else
MOSLAB_BUILD ?= build
forwarded = install installcheck uninstall clean dist distcheck check-install
.PHONY: all check bench $(forwarded)
all:
	@./bootstrap
check bench:
	@./bootstrap $@

# These and any other target go to the build as it was configured.
to_build = @test -f $(MOSLAB_BUILD)/Makefile || ./bootstrap && $(MAKE) -C $(MOSLAB_BUILD) $@
$(forwarded):
	+$(to_build)
.DEFAULT:
	+$(to_build)
endif
