// The inline fast path of loads and stores of shared memory: one look into the chunk's table for
// each group of accesses.
#include "Places.h"
#include "clones/Groups.h"

SPECLOOP_STATISTIC(Checks, "Checks emitted");

namespace specloop {
namespace {

class Check {
public:
    explicit Check(const Group &G)
        : G(G), Builder(G.stores() ? G.Members.back().Access : G.Members.front().Access),
          Word(Builder.getInt64Ty()) {
        Start = Builder.offset(G.Base, G.Low);
        Address = Builder.address(Start);
        locateMembers();
        if (!G.stores() && all_of(G.Members, [](const Member &M) {
                return M.Access->hasMetadata(notes::InExtent);
            }))
            bypassOutsideExtent();
        // Either way the tag matches only if the group lies within its line.
        constexpr uint64_t Line = ~uint64_t{SPECLOOP_LINE - 1};
        std::optional<uint64_t> Alignment = G.sufficientAlignment();
        Value *First = Builder.CreateAnd(Address, Line | (Alignment.value_or(1) - 1));
        Value *Last =
            Alignment ? First
                      : Builder.CreateAnd(
                            Builder.CreateAdd(Address, Builder.getInt64(G.High - G.Low - 1)), Line);
        // As specloop_entry_index.
        Value *Hash = Builder.CreateMul(Builder.CreateTrunc(First, Builder.getInt32Ty()),
                                        Builder.getInt32((1U << SPECLOOP_TABLE_BITS) + 1));
        Value *Index = Builder.CreateZExt(Builder.CreateLShr(Hash, 32 - SPECLOOP_TABLE_BITS), Word);
        Entry = Builder.CreateGEP(ArrayType::get(Builder.getInt8Ty(), sizeof(specloop_entry)),
                                  Builder.context(), Index);
        Hit = Builder.CreateICmpEQ(field(Builder, offsetof(specloop_entry, tag)), Last);
        Checks++;
    }

    void emitLoads() {
        auto [FastEnd, SlowEnd] = Builder.fork(Hit);
        Emitter Fast(FastEnd);
        Value *Exposed =
            Fast.CreateAnd(mask(Fast), field(Fast, offsetof(specloop_entry, unwritten)));
        setField(Fast, offsetof(specloop_entry, exposed),
                 Fast.CreateOr(field(Fast, offsetof(specloop_entry, exposed)), Exposed));
        PHINode *Copy = Builder.CreatePHI(Builder.getPtrTy(), 2, "copy");
        Copy->addIncoming(translate(Fast), FastEnd->getParent());
        Copy->addIncoming(callRuntime(SlowEnd, "load", Builder.getPtrTy()), SlowEnd->getParent());
        if (Bypass) {
            Builder.SetInsertPoint(G.Members.front().Access);
            PHINode *Either = Builder.CreatePHI(Builder.getPtrTy(), 2);
            Either->addIncoming(Start, Bypass);
            Either->addIncoming(Copy, Copy->getParent());
            Copy = Either;
        }
        for (auto [M, Offset] : zip(G.Members, Offsets)) {
            auto *Load = cast<LoadInst>(M.Access);
            LoadInst *Private = Builder.CreateAlignedLoad(
                Load->getType(), Builder.CreatePtrAdd(Copy, Offset), Load->getAlign());
            exempt(Private);
            Private->takeName(Load);
            Load->replaceAllUsesWith(Private);
        }
    }

    void emitStores() {
        Value *Unwritten = field(Builder, offsetof(specloop_entry, unwritten));
        Value *Trap =
            Builder.loadAt(Word, Builder.context(), offsetof(specloop_context, store_trap));
        auto [FastEnd, SlowEnd] =
            Builder.fork(Builder.CreateAnd(Hit, Builder.CreateICmpNE(Unwritten, Trap)));
        Emitter Fast(FastEnd), Slow(SlowEnd);
        setField(Fast, offsetof(specloop_entry, unwritten),
                 Fast.CreateAnd(Unwritten, Fast.CreateNot(mask(Fast))));
        storeAll(Fast, translate(Fast));
        storeAll(Slow,
                 Slow.CreatePtrAdd(Slow.offset(Slow.context(), offsetof(specloop_context, staged)),
                                   Slow.CreateAnd(Address, SPECLOOP_LINE - 1)));
        callRuntime(SlowEnd, "store", Slow.getVoidTy());
    }

private:
    void locateMembers() {
        for (const Member &M : G.Members) {
            Value *Offset = Builder.getInt64(M.Low - G.Low);
            if (M.varies())
                Offset = Builder.CreateSub(Builder.address(getLoadStorePointerOperand(M.Access)),
                                           Address);
            Value *Own =
                Builder.CreateShl(Builder.getInt64(maskTrailingOnes<uint64_t>(M.Size)), Offset);
            Bytes = Bytes ? Builder.CreateOr(Bytes, Own) : Own;
            Offsets.push_back(Offset);
        }
    }

    void bypassOutsideExtent() {
        auto Extent = [&](size_t Field) { return Builder.loadAt(Word, Builder.context(), Field); };
        Value *Distance =
            Builder.CreateSub(Address, Extent(offsetof(specloop_context, extent_begin)));
        Value *Inside =
            Builder.CreateICmpULT(Distance, Extent(offsetof(specloop_context, extent_size)));
        Bypass = Builder.GetInsertBlock();
        Builder.SetInsertPoint(SplitBlockAndInsertIfThen(Inside, Builder.GetInsertPoint(), false));
    }

    Value *callRuntime(Instruction *Before, StringRef Name, Type *Result) {
        Emitter At(Before);
        SmallVector<Part> Parts;
        for (const Member &M : G.Members)
            Parts.push_back({M.Access, G.bytesOf(M)});
        notePlace(At, Parts);
        return At.call(Name, Result, {Start, Bytes});
    }

    Value *field(Emitter &At, size_t Offset) {
        return At.loadAt(Word, Entry, offsetof(specloop_context, table) + Offset);
    }
    void setField(Emitter &At, size_t Offset, Value *V) {
        At.storeAt(V, Entry, offsetof(specloop_context, table) + Offset);
    }
    Value *mask(Emitter &At) {
        return At.CreateShl(Bytes, At.CreateAnd(Address, SPECLOOP_LINE - 1));
    }
    Value *translate(Emitter &At) {
        return At.CreateIntToPtr(At.CreateAdd(Address, field(At, offsetof(specloop_entry, delta))),
                                 At.getPtrTy());
    }
    void storeAll(Emitter &At, Value *Copy) {
        for (auto [M, Offset] : zip(G.Members, Offsets)) {
            auto *Store = cast<StoreInst>(M.Access);
            exempt(At.CreateAlignedStore(Store->getValueOperand(), At.CreatePtrAdd(Copy, Offset),
                                         Store->getAlign()));
        }
    }

    const Group &G;
    Emitter Builder;
    Type *Word;
    Value *Start, *Address, *Entry, *Hit;
    SmallVector<Value *, 4> Offsets; // of the members, from Start
    Value *Bytes = nullptr;          // a bit for each that they cover
    BasicBlock *Bypass = nullptr;
};

} // namespace

void checkAccesses(Function &F, Workshop &W) {
    std::vector<Group> Groups = groupAccesses(F, W);
    // A group's base may itself be a checked load, so the originals go only at the end.
    SmallVector<WeakTrackingVH> Bases;
    for (const Group &G : Groups)
        Bases.push_back(G.Base);
    for (auto [G, Base] : zip(Groups, Bases)) {
        G.Base = Base;
        if (G.stores())
            Check(G).emitStores();
        else
            Check(G).emitLoads();
    }
    for (const Group &G : Groups)
        for (const Member &M : G.Members)
            M.Access->eraseFromParent();
}

} // namespace specloop
