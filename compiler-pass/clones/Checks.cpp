// The inline fast path of loads and stores of shared memory. Accesses to one object within a block
// are first gathered into groups, and each group gets one look into the chunk's table.
#include "Places.h"
#include "clones/CloneSet.h"

SPECLOOP_STATISTIC(Checks, "Checks emitted");
SPECLOOP_STATISTIC(Merged, "Accesses that share another's check");

namespace specloop {
namespace {

// A wider group that is not known to lie in one line would too often take the slow path.
constexpr int64_t WidestUnaligned = 32;

struct Member {
    Instruction *Access;
    int64_t Offset, Size;
};

struct Group {
    Value *Base;
    SmallVector<Member, 4> Members;
    int64_t Low, High;

    bool stores() const { return isa<StoreInst>(Members.front().Access); }

    uint64_t bytesOf(const Member &M) const {
        return maskTrailingOnes<uint64_t>(M.Size) << (M.Offset - Low);
    }

    uint64_t bytes() const {
        uint64_t Mask = 0;
        for (const Member &M : Members)
            Mask |= bytesOf(M);
        return Mask;
    }

    // The power of two that the start is a multiple of, if that keeps the group within one line.
    std::optional<uint64_t> sufficientAlignment() const {
        uint64_t Needed = PowerOf2Ceil(High - Low);
        for (const Member &M : Members)
            if (commonAlignment(getLoadStoreAlignment(M.Access), M.Offset - Low) >= Needed)
                return Needed;
        return std::nullopt;
    }
};

class Grouper {
public:
    Grouper(const DataLayout &Layout, AAResults &Aliases) : Layout(Layout), Aliases(Aliases) {}

    void gather(BasicBlock &Block) {
        size_t FirstOpen = Groups.size();
        for (Instruction &I : Block) {
            if (needsCheck(I))
                add(I, FirstOpen);
            else if (treatmentOf(I) == Treatment::Serial ||
                     (isa<CallBase>(I) && !isa<IntrinsicInst>(I)))
                FirstOpen = Groups.size();
        }
    }

    std::vector<Group> Groups;

private:
    // The stores that have sunk to this one will happen here too.
    bool writesTo(Instruction &I, Instruction &Load) {
        auto Writes = [&](Instruction *Writer) {
            return isModSet(Aliases.getModRefInfo(Writer, MemoryLocation::get(&Load)));
        };
        auto Joined = JoinedStores.find(&I);
        return Joined == JoinedStores.end()
                   ? Writes(&I)
                   : any_of(Groups[Joined->second].Members,
                            [&](const Member &M) { return Writes(M.Access); });
    }

    // Loads rise to the first of their group, and stores sink to the last.
    bool canMeet(const Group &G, Instruction &Newcomer) {
        Instruction *From = G.stores() ? G.Members.back().Access : G.Members.front().Access;
        unsigned Distance = 0;
        for (Instruction *I = From->getNextNode(); I != &Newcomer; I = I->getNextNode()) {
            if (!I->mayReadOrWriteMemory() ||
                (I->hasMetadata(notes::Exempt) && !I->hasMetadata(notes::Hoisted)))
                continue;
            auto Touches = [&](const Member &M) {
                return !isNoModRef(Aliases.getModRefInfo(I, MemoryLocation::get(M.Access)));
            };
            if (++Distance > 32 ||
                (G.stores() ? any_of(G.Members, Touches) : writesTo(*I, Newcomer)))
                return false;
        }
        return true;
    }

    void add(Instruction &I, size_t FirstOpen) {
        int64_t Offset = 0;
        Value *Base =
            GetPointerBaseWithConstantOffset(getLoadStorePointerOperand(&I), Offset, Layout);
        int64_t Size = Layout.getTypeStoreSize(getLoadStoreType(&I)).getFixedValue();
        for (size_t Index = Groups.size(); Index-- > FirstOpen;) {
            Group &G = Groups[Index];
            if (G.Base != Base || G.stores() != isa<StoreInst>(I))
                continue;
            Group Wider = G;
            Wider.Members.push_back({&I, Offset, Size});
            Wider.Low = std::min(G.Low, Offset);
            Wider.High = std::max(G.High, Offset + Size);
            uint64_t Span = Wider.High - Wider.Low;
            if ((Span <= WidestUnaligned ||
                 (Span <= SPECLOOP_LINE && Wider.sufficientAlignment())) &&
                canMeet(G, I)) {
                G = Wider;
                if (G.stores())
                    JoinedStores[&I] = Index;
                Merged++;
                return;
            }
        }
        Groups.push_back({Base, {{&I, Offset, Size}}, Offset, Offset + Size});
    }

    const DataLayout &Layout;
    AAResults &Aliases;
    DenseMap<const Instruction *, size_t> JoinedStores; // and the indices of their groups
};

class Check {
public:
    explicit Check(const Group &G)
        : G(G), Builder(G.stores() ? G.Members.back().Access : G.Members.front().Access),
          Word(Builder.getInt64Ty()) {
        Start = Builder.offset(G.Base, G.Low);
        Address = Builder.address(Start);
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
        for (const Member &M : G.Members) {
            auto *Load = cast<LoadInst>(M.Access);
            LoadInst *Private = Builder.CreateAlignedLoad(
                Load->getType(), Builder.offset(Copy, M.Offset - G.Low), Load->getAlign());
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
        return At.call(Name, Result, {Start, At.getInt64(G.bytes())});
    }

    Value *field(Emitter &At, size_t Offset) {
        return At.loadAt(Word, Entry, offsetof(specloop_context, table) + Offset);
    }
    void setField(Emitter &At, size_t Offset, Value *V) {
        At.storeAt(V, Entry, offsetof(specloop_context, table) + Offset);
    }
    Value *mask(Emitter &At) {
        return At.CreateShl(At.getInt64(G.bytes()), At.CreateAnd(Address, SPECLOOP_LINE - 1));
    }
    Value *translate(Emitter &At) {
        return At.CreateIntToPtr(At.CreateAdd(Address, field(At, offsetof(specloop_entry, delta))),
                                 At.getPtrTy());
    }
    void storeAll(Emitter &At, Value *Copy) {
        for (const Member &M : G.Members) {
            auto *Store = cast<StoreInst>(M.Access);
            exempt(At.CreateAlignedStore(Store->getValueOperand(),
                                         At.offset(Copy, M.Offset - G.Low), Store->getAlign()));
        }
    }

    const Group &G;
    Emitter Builder;
    Type *Word;
    Value *Start, *Address, *Entry, *Hit;
    BasicBlock *Bypass = nullptr;
};

} // namespace

void checkAccesses(Function &F, Workshop &W) {
    changed(F, W.Analyses);
    AAResults Aliases = aliasesWithin(F, W.Analyses);
    Grouper Gathered(F.getParent()->getDataLayout(), Aliases);
    for (BasicBlock &Block : F)
        Gathered.gather(Block);
    // A group's base may itself be a checked load, so the originals go only at the end.
    SmallVector<WeakTrackingVH> Bases;
    for (const Group &G : Gathered.Groups)
        Bases.push_back(G.Base);
    for (auto [G, Base] : zip(Gathered.Groups, Bases)) {
        G.Base = Base;
        if (G.stores())
            Check(G).emitStores();
        else
            Check(G).emitLoads();
    }
    for (const Group &G : Gathered.Groups)
        for (const Member &M : G.Members)
            M.Access->eraseFromParent();
}

} // namespace specloop
