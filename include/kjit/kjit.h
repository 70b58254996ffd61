// Everything a solver needs: load a mechanism, compile it, call the kernel.
#pragma once

#include <kjit/error.h>
#include <kjit/kernel.h>
#include <kjit/mechanism.h>
#include <kjit/options.h>
