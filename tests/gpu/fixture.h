#pragma once

#include "gpu/device.h"

#include <doctest/doctest.h>

#include <cstdlib>
#include <iostream>

namespace kjit::test {

/// For cases that need a device. With the stand-in, each starts afresh, and must leak and misuse nothing.
struct OnDevice {
    OnDevice() {
        if (stand_in != nullptr) {
            *stand_in = {};
        } else if (std::string reason; !gpu_available(-1, &reason)) {
            constexpr int skipped = 77;
            std::cout << "skipped: " << reason << '\n';
            std::exit(skipped);
        }
    }

    ~OnDevice() {
        if (stand_in != nullptr) {
            CHECK(stand_in->held == 0);
            CHECK(stand_in->misuses.empty());
        }
    }

    StandIn* stand_in = find_stand_in();
};

} // namespace kjit::test
