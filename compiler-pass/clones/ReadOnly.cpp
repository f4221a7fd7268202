// A read needs no check if no instrumented write of the whole loop can reach its object, or can
// have its type. Irreversible operations need not be counted, since no chunk is in flight across
// one.
#include "clones/CloneSet.h"
#include "clones/Library.h"

#include "llvm/Analysis/TargetLibraryInfo.h"
#include "llvm/Analysis/TypeBasedAliasAnalysis.h"

SPECLOOP_STATISTIC(PrivateAccesses, "Accesses to a chunk's own locals, left unchecked");
SPECLOOP_STATISTIC(ReadOnlyReads, "Reads of data that the loop never writes, left unchecked");

SPECLOOP_STATISTIC(ExtentReads, "Reads checked only within the extent of the regular stores");

namespace specloop {
namespace {

struct Access {
    Origin Where;
    SmallVector<MDNode *, 1> Types; // a null one is any type
    bool Rare = false, InExtent = false;
};

SmallVector<MDNode *, 1> typesOf(const Instruction &I) {
    MDNode *Fields = I.getMetadata(LLVMContext::MD_tbaa_struct);
    if (!Fields || !Fields->getNumOperands() || I.hasMetadata(LLVMContext::MD_tbaa))
        return {I.getMetadata(LLVMContext::MD_tbaa)};
    SmallVector<MDNode *, 1> Types;
    for (unsigned Operand = 2; Operand < Fields->getNumOperands(); Operand += 3)
        Types.push_back(dyn_cast_or_null<MDNode>(Fields->getOperand(Operand)));
    return Types;
}

class Analysis {
public:
    Analysis(Function &Any, Workshop &W, Outlook View)
        : W(W), View(View), ByType(W.Analyses.getResult<TargetLibraryAnalysis>(Any)),
          Somewhere(ConstantPointerNull::get(PointerType::getUnqual(Any.getContext()))) {
        ByType.addAAResult(W.Analyses.getResult<TypeBasedAA>(Any));
        if (View == Outlook::Generic)
            Writes.push_back({W.Facts.reachableFromOutside(), {nullptr}});
    }

    void collectWrites(Clone &C) {
        for (Instruction &I : instructions(C.code())) {
            if (I.hasMetadata(notes::Exempt))
                continue;
            if (auto *Store = dyn_cast<StoreInst>(&I))
                write(C, I, Store->getPointerOperand());
            else if (auto *Transfer = dyn_cast<MemIntrinsic>(&I))
                write(C, I, Transfer->getRawDest());
            else if (isa<VAStartInst, VACopyInst>(I) && C.isPrivate(I.getOperand(0)))
                note(&I, notes::PrivateWrite);
            else if (treatmentOf(I) == Treatment::Replaced)
                collectLibraryWrites(C, cast<CallInst>(I));
            else if (treatmentOf(I) == Treatment::External)
                callOutside(C, cast<CallInst>(I));
        }
    }

    void noteReads(Clone &C) {
        for (Instruction &I : instructions(C.code())) {
            auto *Transfer = dyn_cast<MemTransferInst>(&I);
            if (!Transfer && !isa<LoadInst>(I))
                continue;
            Value *Pointer = Transfer ? Transfer->getRawSource() : I.getOperand(0);
            if (C.isPrivate(Pointer)) {
                note(&I, notes::FreeRead);
                PrivateAccesses++;
            } else if (!I.isVolatile() && !I.isAtomic() && !I.hasMetadata(notes::Exempt)) {
                noteRead(I, {C.originOf(Pointer, W.Facts), typesOf(I)});
            }
        }
    }

    unsigned optimisticGain() const { return Gain; }

private:
    void add(Clone &C, Instruction &I, Access Write) {
        C.WritesShared = true;
        Write.InExtent = !C.Original && I.hasMetadata(notes::InExtent);
        Write.Rare |= C.code().hasFnAttribute(Attribute::Cold) && isa<CallInst>(I);
        if (View == Outlook::Optimistic && Write.Rare)
            note(&I, notes::Surprise);
        else if (View != Outlook::Generic)
            Writes.push_back(std::move(Write));
    }

    void write(Clone &C, Instruction &I, Value *Pointer) {
        if (C.isPrivate(Pointer)) {
            note(&I, notes::PrivateWrite);
            PrivateAccesses++;
        } else if (!I.isVolatile() && !I.isAtomic()) {
            add(C, I, {C.originOf(Pointer, W.Facts), typesOf(I)});
        }
    }

    // The runtime surprises an optimistic chunk whose callee turns out to write.
    void callOutside(Clone &C, CallInst &Call) {
        if (View != Outlook::General)
            return;
        if (!std::exchange(CallsOutside, true))
            Writes.push_back({W.Facts.reachableFromOutside(), {nullptr}, true});
        if (Origin Lent = lentTo(C, Call); !Lent.Sealed.empty())
            Writes.push_back({Lent, {nullptr}, true});
    }

    // An object stays sealed when it is passed to a function that is known not to keep its address.
    Origin lentTo(Clone &C, CallInst &Call) const {
        Origin Lent;
        for (unsigned A = 0; A < Call.arg_size(); A++)
            if (Value *Actual = Call.getArgOperand(A);
                Actual->getType()->isPointerTy() && !Call.onlyReadsMemory(A))
                Lent.add(C.originOf(Actual, W.Facts));
        return Lent;
    }

    void collectLibraryWrites(Clone &C, CallInst &Call) {
        Replaced Effects = findReplaced(*Call.getCalledFunction()).value_or(Replaced());
        if (Effects.CallsBack)
            callOutside(C, Call);
        if (Effects.Writes == Replaced::Anything) {
            // Blocks grow by doubling, as a rule.
            bool Grows = Call.getCalledFunction()->getName().starts_with("realloc");
            Origin Where = lentTo(C, Call);
            Where.Unknown = true;
            add(C, Call, {Where, {nullptr}, Grows});
        } else if (Effects.Writes != Replaced::Nothing) {
            bool Passed = static_cast<unsigned>(Effects.Writes) < Call.arg_size();
            Value *Pointer = Passed ? Call.getArgOperand(Effects.Writes) : &Call;
            if (!C.isPrivate(Pointer) && !isa<ConstantPointerNull>(Pointer))
                add(C, Call, {C.originOf(Pointer, W.Facts), {nullptr}});
        }
    }

    bool mayHaveSameType(const Access &A, const Access &B) {
        auto Place = [&](MDNode *Type) {
            AAMDNodes Tags;
            Tags.TBAA = Type;
            return MemoryLocation::getBeforeOrAfter(Somewhere, Tags);
        };
        for (MDNode *First : A.Types)
            for (MDNode *Second : B.Types) {
                auto [Known, New] = Verdicts.try_emplace({First, Second});
                if (New)
                    Known->second = !ByType.isNoAlias(Place(First), Place(Second));
                if (Known->second)
                    return true;
            }
        return false;
    }

    void noteRead(Instruction &I, const Access &Read) {
        bool Written = false, Irregular = false, IrregularOften = false;
        for (const Access &Write : Writes)
            if (Read.Where.mayOverlap(Write.Where) && mayHaveSameType(Read, Write)) {
                Written = true;
                Irregular |= !Write.InExtent;
                IrregularOften |= !Write.InExtent && !Write.Rare;
            }
        Gain += Irregular && !IrregularOften;
        if (Written && !Irregular && isa<LoadInst>(I)) {
            note(&I, notes::InExtent);
            ExtentReads++;
        }
        if (!Written) {
            note(&I, notes::FreeRead);
            ReadOnlyReads++;
        }
    }

    Workshop &W;
    Outlook View;
    AAResults ByType;
    Value *Somewhere;
    std::vector<Access> Writes;
    DenseMap<std::pair<MDNode *, MDNode *>, bool> Verdicts;
    bool CallsOutside = false;
    unsigned Gain = 0;
};

} // namespace

unsigned noteAccesses(std::deque<Clone> &Clones, Workshop &W, Outlook View) {
    if (Clones.empty())
        return 0;
    Analysis Accesses(Clones.front().code(), W, View);
    for (Clone &C : Clones)
        Accesses.collectWrites(C);
    for (Clone &C : Clones)
        Accesses.noteReads(C);
    return Accesses.optimisticGain();
}

} // namespace specloop
