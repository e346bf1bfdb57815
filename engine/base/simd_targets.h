// The Highway targets that no kernel is compiled for. Include it before any header of Highway.
#pragma once

// Scalable vectors cannot be members or items of arrays, and the targets above AVX3 add nothing that is used.
#define HWY_DISABLED_TARGETS (HWY_SSSE3 | HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | (HWY_AVX3 - 1))
