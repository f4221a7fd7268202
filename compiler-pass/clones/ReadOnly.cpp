// A read needs no check if no instrumented write of the whole loop can reach its object, or can
// have its type. Irreversible operations need not be counted, since no chunk is in flight across
// one.
//
// What calloc, realloc and their kin write is a block that did not exist when the chunks in flight
// began. Only a young pointer can lead there: one that is not known to be older than they are.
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
    bool Young = false; // a write goes only to a new block, and a read may
    Instruction *Source = nullptr;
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
    Analysis(Function &Any, CloneSet &Set, Outlook View)
        : Set(Set), W(Set.workshop()), View(View),
          ByType(W.Analyses.getResult<TargetLibraryAnalysis>(Any)),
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

    void findYoungPointers() {
        bool Grew = any_of(Writes, [](const Access &Write) { return Write.Young; });
        while (std::exchange(Grew, false))
            for (Clone &C : Set.clones())
                for (Instruction &I : instructions(C.code()))
                    if (Clone *Callee = Set.calleeOf(I)) {
                        for (Argument &A : Callee->code().args())
                            Grew |= isYoung(I.getOperand(A.getArgNo())) && Young.insert(&A).second;
                    } else if (auto *Load = dyn_cast<LoadInst>(&I)) {
                        Grew |= !Young.contains(Load) && loadsYoung(C, *Load) &&
                                Young.insert(Load).second;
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
                noteRead(I, readOf(C, I, Pointer));
            }
        }
    }

    unsigned optimisticGain() const { return Gain; }

private:
    // Locals count as young, since the writes to them are not listed.
    bool isYoung(const Value *Pointer) const {
        return any_of(objectsOf(*Pointer), [&](const Value *Object) {
            return isa<LoadInst, Argument>(Object) ? Young.contains(Object)
                                                   : !isa<Constant>(Object);
        });
    }

    // A carried pointer's phi joins its value in the loop's state with all that it may become.
    bool loadsYoung(Clone &C, LoadInst &Load) {
        if (!Load.getType()->isPointerTy() || Load.hasMetadata(notes::Exempt))
            return false;
        Access Read = readOf(C, Load, Load.getPointerOperand());
        return !Load.isSimple() || Read.Young || any_of(Writes, [&](const Access &Write) {
            return !isLeftOut(Write) && mayAffect(Write, Read);
        });
    }

    Access readOf(Clone &C, Instruction &I, Value *Pointer) const {
        Access Read{C.originOf(Pointer, W.Facts), typesOf(I)};
        Read.Young = isYoung(Pointer) || C.isPrivate(Pointer);
        return Read;
    }

    bool isLeftOut(const Access &Write) const { return View == Outlook::Optimistic && Write.Rare; }

    bool mayAffect(const Access &Write, const Access &Read) {
        return (Read.Young || !Write.Young) && Read.Where.mayOverlap(Write.Where) &&
               mayHaveSameType(Read, Write);
    }

    void add(Clone &C, Instruction &I, Access Write) {
        C.WritesShared = true;
        Write.Source = &I;
        Write.InExtent = !C.Original && I.hasMetadata(notes::InExtent);
        Write.Rare |= C.code().hasFnAttribute(Attribute::Cold) && isa<CallInst>(I);
        if (View != Outlook::Generic)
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
        if (Effects.Flags & SL_CALLS_BACK)
            callOutside(C, Call);
        auto WriteThrough = [&](Value *Pointer) {
            Access Write{C.originOf(Pointer, W.Facts), {nullptr}, (Effects.Flags & SL_SELDOM) != 0};
            Write.Young = Pointer == &Call;
            if (!C.isPrivate(Pointer) && !isa<ConstantPointerNull>(Pointer))
                add(C, Call, Write);
        };
        if (Effects.Writes == SL_NEW_BLOCK)
            WriteThrough(&Call);
        for (unsigned A = 0; A < Call.arg_size(); A++)
            if (Effects.Writes == (A == 0 ? SL_FIRST : A == 1 ? SL_SECOND : SL_AFTER_SECOND))
                WriteThrough(Call.getArgOperand(A));
        if (Effects.Writes == SL_ANYTHING) {
            Origin Where = lentTo(C, Call);
            Where.Unknown = true;
            add(C, Call, {Where, {nullptr}});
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
        SmallVector<Instruction *> LeftOut;
        for (const Access &Write : Writes) {
            if (!mayAffect(Write, Read))
                continue;
            if (isLeftOut(Write)) {
                LeftOut.push_back(Write.Source);
                continue;
            }
            Written = true;
            Irregular |= !Write.InExtent;
            IrregularOften |= !Write.InExtent && !Write.Rare;
        }
        Gain += Irregular && !IrregularOften;
        if (Irregular || (Written && !isa<LoadInst>(I)))
            return;
        note(&I, Written ? notes::InExtent : notes::FreeRead);
        ++(Written ? ExtentReads : ReadOnlyReads);
        // Only a write that some proof rests on need be a surprise.
        for (Instruction *Write : LeftOut)
            note(Write, notes::Surprise);
    }

    CloneSet &Set;
    Workshop &W;
    Outlook View;
    AAResults ByType;
    Value *Somewhere;
    std::vector<Access> Writes;
    DenseMap<std::pair<MDNode *, MDNode *>, bool> Verdicts;
    SmallPtrSet<const Value *, 16> Young; // loads and arguments
    bool CallsOutside = false;
    unsigned Gain = 0;
};

} // namespace

unsigned noteAccesses(CloneSet &Set, Outlook View) {
    std::deque<Clone> &Clones = Set.clones();
    if (Clones.empty())
        return 0;
    Analysis Accesses(Clones.front().code(), Set, View);
    for (Clone &C : Clones)
        Accesses.collectWrites(C);
    Accesses.findYoungPointers();
    for (Clone &C : Clones)
        Accesses.noteReads(C);
    return Accesses.optimisticGain();
}

} // namespace specloop
