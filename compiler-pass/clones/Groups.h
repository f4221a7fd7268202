// Accesses to one object within a block, which can share a check.
#ifndef SPECLOOP_GROUPS_H
#define SPECLOOP_GROUPS_H

#include "clones/CloneSet.h"

namespace specloop {

// An access of Size bytes, somewhere in [Low, High) from its group's base.
struct Member {
    Instruction *Access;
    int64_t Low, High, Size;

    bool varies() const { return High - Low != Size; }
};

// All loads or all stores, within a line's length. The address of each member that varies is known
// where the group takes place: at its first load, or its last store.
struct Group {
    Value *Base;
    Align BaseAlignment; // unless the chunk is doomed
    SmallVector<Member, 4> Members;
    int64_t Low, High;

    bool stores() const { return isa<StoreInst>(Members.front().Access); }
    // The bytes that a member may cover.
    uint64_t bytesOf(const Member &M) const {
        return maskTrailingOnes<uint64_t>(M.High - M.Low) << (M.Low - Low);
    }
    // The power of two that the start is a multiple of, if that keeps the group within one line.
    std::optional<uint64_t> sufficientAlignment() const;
};

std::vector<Group> groupAccesses(Function &, Workshop &);

} // namespace specloop

#endif
