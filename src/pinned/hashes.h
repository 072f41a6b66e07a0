/* What the releases compute. These never change. */
#ifndef PINNED_HASHES_H
#define PINNED_HASHES_H

#include "pinned/problems_1_1.h"

/* Commit 50f6818, by problem and integrator. */
static const uint64_t pinned_hashes[PINNED_PROBLEMS][PINNED_INTEGRATORS] = {
    {0xC10E150C0F4782C8U, 0x639CC6125F21C9D9U, 0x0E3B54C8DD1DCE4AU}, /* gas */
    {0x2F1634D8D0BB8A67U, 0x1F297BC579B105C4U, 0xD83130E55F57D3E6U}, /* melt */
    {0x9BB90EE855AE4949U, 0x1928AE8CC0498143U, 0x4C85DEC14688B3E1U}, /* table */
    {0x1315A61255BFE3E8U, 0x2C073BD261BE5843U, 0x69D6FFECAD242496U}, /* callback */
    {0x4E3B66195B376CF5U, 0xF404DD32D61BA462U, 0xB666E95F07569394U}, /* gravity */
    {0x69300ACBE7333BD2U, 0xA2DB447A5FA4274FU, 0x36CDBF87F367A613U}, /* disc */
};

/* Commit 1eb9122. */
static const uint64_t later_hashes[LATER_PROBLEMS] = {
    0x010D378060ACAD4BU, /* discs */
    0x9AA1A9AAF0CD0084U, /* boulders */
    0xB388563B72593FB3U, /* overlap */
    0x80C40E604CD3E610U, /* tethers */
    0xC48F0BA61C6CE206U, /* planets */
    0x3FE3AC1502FB512EU, /* population */
};

#endif
