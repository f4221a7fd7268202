// Reductions in memory: `*p = f(*p, ...)` where nothing else uses the old or the new value. The
// chunk tells the runtime to apply f at commit, and so never reads *p.
#include "clones/CloneSet.h"
#include "clones/Reductions.h"

#include "llvm/Transforms/Utils/PromoteMemToReg.h"

SPECLOOP_STATISTIC(Updates, "Reductions in memory");

namespace specloop {
namespace {

constexpr unsigned LongestChain = 8;

bool fitsWord(Type *T) {
    return T->isFloatTy() || T->isDoubleTy() || (T->isIntegerTy() && T->getIntegerBitWidth() <= 64);
}

Value *toWord(IRBuilderBase &Builder, Value *V) {
    Type *Bits = Builder.getIntNTy(V->getType()->getScalarSizeInBits());
    return Builder.CreateZExt(Builder.CreateBitCast(V, Bits), Builder.getInt64Ty());
}

Value *fromWord(IRBuilderBase &Builder, Value *Word, Type *T) {
    return Builder.CreateBitCast(
        Builder.CreateTrunc(Word, Builder.getIntNTy(T->getScalarSizeInBits())), T);
}

// A store that the source makes under a condition may be to read-only memory while that is false.
void skipIfUnchanged(StoreInst &Store, Value *Old) {
    IRBuilder<> Builder(&Store);
    Value *New = toWord(Builder, Store.getValueOperand());
    Value *Differs = Builder.CreateFreeze(Builder.CreateICmpNE(New, toWord(Builder, Old)));
    moveBefore(&Store, SplitBlockAndInsertIfThen(Differs, &Store, false));
}

// A load, the instructions that take it to a store to the same place, and their other operands.
struct Chain {
    LoadInst *Load = nullptr;
    StoreInst *Store = nullptr;
    SmallVector<Instruction *> Steps;
    SetVector<Value *> Operands;
};

// A counter that LICM has kept in a register through an inner loop.
struct Counter {
    LoadInst *Load = nullptr;
    IntegerWeb Web;
};

class Finder {
public:
    Finder(Function &F, bool IsBody, FunctionAnalysisManager &Analyses)
        : IsBody(IsBody), Aliases(aliasesWithin(F, Analyses)),
          Evolution(Analyses.getResult<ScalarEvolutionAnalysis>(F)),
          Loops(Analyses.getResult<LoopAnalysis>(F)) {}

    bool isCandidate(const LoadInst &Load) {
        Type *T = Load.getType();
        if (!needsCheck(Load) || !fitsWord(T) || !isPowerOf2_32(T->getScalarSizeInBits()) ||
            T->getScalarSizeInBits() < 8)
            return false;
        // An element that each iteration has to itself, or a sweep over a row, is better updated
        // now.
        const SCEV *Address = Evolution.getSCEV(const_cast<Value *>(Load.getPointerOperand()));
        return !SCEVExprContains(Address, [&](const SCEV *S) {
            if (const auto *Recurrence = dyn_cast<SCEVAddRecExpr>(S))
                return !IsBody || Recurrence->getLoop()->isOutermost();
            const auto *Opaque = dyn_cast<SCEVUnknown>(S);
            const auto *Phi = Opaque ? dyn_cast<PHINode>(Opaque->getValue()) : nullptr;
            return IsBody && Phi && Phi->getType()->isPointerTy() &&
                   Loops.isLoopHeader(Phi->getParent()) &&
                   Loops.getLoopDepth(Phi->getParent()) == 1;
        });
    }

    // `if (x > *p) *p = x;`, which becomes a chain once it is flattened.
    static BranchInst *findRecordTest(LoadInst &Load) {
        auto *Branch = dyn_cast<BranchInst>(Load.getParent()->getTerminator());
        BasicBlock *Arm = Branch ? findStoringArm(*Branch) : nullptr;
        if (!Arm || !Load.hasOneUse() || Load.user_back() != Branch->getCondition() ||
            !Branch->getCondition()->hasOneUse())
            return nullptr;
        bool OnlyStoresBack =
            all_of(*Arm, [&](Instruction &I) { return !isa<StoreInst>(I) || storesBack(I, Load); });
        bool Undisturbed = none_of(make_range(Load.getIterator(), Branch->getIterator()),
                                   [](Instruction &I) { return I.mayWriteToMemory(); });
        bool NoOtherEffect = all_of(Arm->getSingleSuccessor()->phis(), [&](PHINode &Phi) {
            return Phi.getIncomingValueForBlock(Arm) ==
                   Phi.getIncomingValueForBlock(Load.getParent());
        });
        return OnlyStoresBack && Undisturbed && NoOtherEffect &&
                       count_if(*Arm, IsaPred<StoreInst>) == 1
                   ? Branch
                   : nullptr;
    }

    std::optional<Chain> findChain(LoadInst &Load) {
        Chain Found{&Load, nullptr, {}, {}};
        SmallPtrSet<Value *, 8> Members{&Load};
        auto IsMember = [&](Value *V) { return Members.contains(V); };
        for (Instruction *I = Load.getNextNode(); I && !Found.Store; I = I->getNextNode()) {
            if (none_of(I->operands(), IsMember)) {
                if (disturbs(*I, Load, ModRefInfo::ModRef))
                    return std::nullopt;
            } else if (storesBack(*I, Load)) {
                Found.Store = cast<StoreInst>(I);
            } else if (isPure(*I) && Found.Steps.size() < LongestChain) {
                Members.insert(I);
                Found.Steps.push_back(I);
            } else {
                return std::nullopt;
            }
        }
        if (!Found.Store || Found.Steps.empty() || !all_of(Members, [&](Value *V) {
                return all_of(V->users(), [&](User *U) { return U == Found.Store || IsMember(U); });
            }))
            return std::nullopt;
        for (Instruction *Step : Found.Steps)
            for (Value *Operand : Step->operands())
                if (!IsMember(Operand) && !isa<Constant>(Operand))
                    Found.Operands.insert(Operand);
        if (Found.Operands.size() > 2 ||
            !all_of(Found.Operands, [](Value *V) { return fitsWord(V->getType()); }))
            return std::nullopt;
        return Found;
    }

    std::optional<Counter> findCounter(LoadInst &Load) {
        Counter Found{&Load, {}};
        if (!collectIntegerWeb(Load, Found.Web) || !isAddition(*Found.Web.Operation) ||
            Found.Web.Stores.empty() ||
            !all_of(Found.Web.Stores, [&](StoreInst *S) { return storesBack(*S, Load); }))
            return std::nullopt;
        // Nothing else may write the counter on any way from the load to a store.
        SmallVector<Instruction *> Work(Found.Web.Stores.begin(), Found.Web.Stores.end());
        SmallPtrSet<BasicBlock *, 16> Seen;
        while (!Work.empty()) {
            Instruction *I = Work.pop_back_val();
            BasicBlock *Block = I->getParent();
            for (; I && I != &Load; I = I->getPrevNode())
                if (!is_contained(Found.Web.Stores, I) && disturbs(*I, Load, ModRefInfo::Mod))
                    return std::nullopt;
            for (BasicBlock *From : predecessors(Block))
                if (!I && Seen.insert(From).second)
                    Work.push_back(From->getTerminator());
        }
        return Found;
    }

private:
    static bool storesBack(Instruction &I, LoadInst &Load) {
        return isa<StoreInst>(I) && needsCheck(I) && I.getOperand(1) == Load.getPointerOperand() &&
               I.getOperand(0)->getType() == Load.getType();
    }

    bool disturbs(Instruction &I, LoadInst &Load, ModRefInfo How) {
        return I.mayReadOrWriteMemory() && !I.hasMetadata(notes::Exempt) &&
               !isNoModRef(Aliases.getModRefInfo(&I, MemoryLocation::get(&Load)) & How);
    }

    bool IsBody;
    AAResults Aliases;
    ScalarEvolution &Evolution;
    LoopInfo &Loops;
};

// The runtime's function for an update; Compute gets the old value and the two words.
Function *createApply(Function &Like, const Twine &Name, Type *T, bool Conditional,
                      function_ref<Value *(Emitter &, Value *, Value *, Value *)> Compute) {
    IRBuilder<> Types(Like.getContext());
    Function *F = createHelper(Like, Name, Types.getVoidTy(),
                               {Types.getPtrTy(), Types.getInt64Ty(), Types.getInt64Ty()});
    Emitter Builder(BasicBlock::Create(F->getContext(), "", F));
    Value *Old = Builder.CreateAlignedLoad(T, F->getArg(0), Align(1));
    Value *New = Compute(Builder, Old, F->getArg(1), F->getArg(2));
    StoreInst *Store = Builder.CreateAlignedStore(New, F->getArg(0), Align(1));
    Builder.CreateRetVoid();
    if (Conditional)
        skipIfUnchanged(*Store, Old);
    return F;
}

// Shared by all places with one operation and type, so that the runtime can combine their updates.
Function *associativeApply(Function &Like, Instruction *Operation) {
    Type *T = Operation->getType();
    auto *Extreme = dyn_cast<CallInst>(Operation);
    StringRef Kind = Extreme                  ? Extreme->getCalledFunction()->getName()
                     : isAddition(*Operation) ? "add"
                                              : Operation->getOpcodeName();
    std::string Name = ("specloop.apply." + Kind + "." + Twine(T->getIntegerBitWidth())).str();
    if (Function *Known = Like.getParent()->getFunction(Name))
        return Known;
    Function *F =
        createApply(Like, Name, T, false, [&](Emitter &Builder, Value *Old, Value *A, Value *) {
            return combine(Builder, Operation, Old, fromWord(Builder, A, T));
        });
    F->setAttributes({}); // it also serves functions that are compiled for a lesser processor
    return F;
}

GlobalVariable *describe(Emitter &Builder, Function *Apply, Type *T, bool Associative) {
    Module &M = Builder.module();
    Field Fields[] = {
        {offsetof(specloop_reduction, apply), Apply},
        {offsetof(specloop_reduction, size), Builder.getInt32(T->getScalarSizeInBits() / 8)},
        {offsetof(specloop_reduction, associative), Builder.getInt32(Associative)},
    };
    Updates++;
    return createVariable(
        M, "specloop.reduction",
        createRecord(M.getContext(), M.getDataLayout(), sizeof(specloop_reduction), Fields));
}

Function *generalApply(Function &F, const Chain &C) {
    return createApply(F, "specloop.apply", C.Load->getType(),
                       isa<SelectInst>(C.Store->getValueOperand()),
                       [&](Emitter &Builder, Value *Old, Value *A, Value *B) {
                           DenseMap<Value *, Value *> Map{{C.Load, Old}};
                           for (auto [Index, Operand] : enumerate(C.Operands))
                               Map[Operand] = fromWord(Builder, Index ? B : A, Operand->getType());
                           for (Instruction *Step : C.Steps) {
                               Value *Copy = Builder.insertCopy(*Step, Map);
                               Map[Step] = Copy;
                           }
                           return Map[C.Store->getValueOperand()];
                       });
}

void rewrite(Function &F, Chain &C) {
    Instruction *Step = C.Steps.front();
    bool Subtracts = Step->getOpcode() == Instruction::Sub;
    bool Associative = C.Steps.size() == 1 && isAssociative(*Step) &&
                       count(Step->operands(), C.Load) == 1 &&
                       (!Subtracts || Step->getOperand(0) == C.Load);
    Emitter Builder(C.Store);
    Value *Words[] = {Builder.getInt64(0), Builder.getInt64(0)};
    if (Associative) {
        Value *Other = Step->getOperand(Step->getOperand(0) == C.Load);
        Words[0] = toWord(Builder, Subtracts ? Builder.CreateNeg(Other) : Other);
    } else {
        for (auto [Index, Operand] : enumerate(C.Operands))
            Words[Index] = toWord(Builder, Operand);
    }
    Value *Site = describe(Builder, Associative ? associativeApply(F, Step) : generalApply(F, C),
                           C.Load->getType(), Associative);
    Value *Off = Builder.loadAt(Builder.getInt64Ty(), Site, offsetof(specloop_shortcut, off));
    Instruction *Later = nullptr, *Now = nullptr;
    SplitBlockAndInsertIfThenElse(Builder.CreateIsNull(Off), C.Store, &Later, &Now);
    Emitter(Later).call("reduce", {Site, C.Load->getPointerOperand(), Words[0], Words[1]});
    moveBefore(C.Load, Now);
    for (Instruction *I : C.Steps)
        moveBefore(I, Now);
    moveBefore(C.Store, Now);
}

// The web counts from zero instead, and each store adds what has been counted since the last.
AllocaInst *rewrite(Function &F, Counter &C) {
    Type *T = C.Load->getType();
    Emitter Builder(C.Load);
    Value *Site = describe(Builder, associativeApply(F, C.Web.Operation), T, true);
    AllocaInst *Stored = createTemporary(F, T, "stored");
    Builder.CreateStore(Constant::getNullValue(T), Stored);
    for (Instruction *Member : C.Web.Members)
        Member->dropPoisonGeneratingFlags();
    for (StoreInst *Store : C.Web.Stores) {
        Builder.SetInsertPoint(Store);
        Value *Added = Builder.CreateSub(Store->getValueOperand(), Builder.CreateLoad(T, Stored));
        Builder.CreateStore(Store->getValueOperand(), Stored);
        Builder.call("reduce", {Site, Store->getPointerOperand(), toWord(Builder, Added),
                                Builder.getInt64(0)});
        Store->eraseFromParent();
    }
    C.Load->replaceAllUsesWith(Constant::getNullValue(T));
    C.Load->eraseFromParent();
    return Stored;
}

// Returns the stores that have lost their condition, each with the value that it may write back.
MapVector<StoreInst *, LoadInst *> flattenRecordTests(Function &F, bool IsBody, Workshop &W) {
    changed(F, W.Analyses);
    Finder Find(F, IsBody, W.Analyses);
    SmallVector<std::pair<LoadInst *, BranchInst *>> Tests;
    for (Instruction &I : instructions(F))
        if (auto *Load = dyn_cast<LoadInst>(&I))
            if (BranchInst *Branch = Finder::findRecordTest(*Load);
                Branch && Find.isCandidate(*Load))
                Tests.push_back({Load, Branch});
    MapVector<StoreInst *, LoadInst *> Flattened;
    for (auto &Test : Tests)
        flattenArm(*Test.second, 0,
                   [&](StoreInst &Store) { return Flattened[&Store] = Test.first; });
    return Flattened;
}

} // namespace

void logUpdates(Function &F, bool IsBody, Workshop &W) {
    MapVector<StoreInst *, LoadInst *> Flattened = flattenRecordTests(F, IsBody, W);
    changed(F, W.Analyses);
    Finder Find(F, IsBody, W.Analyses);
    SmallVector<Chain> Chains;
    SmallVector<Counter> Counters;
    // `*p += *q` holds two loads, but is one update.
    SmallPtrSet<Instruction *, 8> Taken;
    for (Instruction &I : instructions(F)) {
        auto *Load = dyn_cast<LoadInst>(&I);
        if (!Load || !Find.isCandidate(*Load))
            continue;
        if (std::optional<Chain> C = Find.findChain(*Load)) {
            if (Taken.insert(C->Store).second)
                Chains.push_back(*C);
        } else if (std::optional<Counter> Kept = Find.findCounter(*Load)) {
            if (none_of(Kept->Web.Stores, [&](StoreInst *S) { return Taken.contains(S); })) {
                Taken.insert(Kept->Web.Stores.begin(), Kept->Web.Stores.end());
                Counters.push_back(*Kept);
            }
        }
    }
    for (Chain &C : Chains)
        rewrite(F, C);
    for (auto [Store, Old] : Flattened)
        skipIfUnchanged(*Store, Old);
    SmallVector<AllocaInst *> Temporaries;
    for (Counter &C : Counters)
        Temporaries.push_back(rewrite(F, C));
    if (!Temporaries.empty()) {
        DominatorTree Tree(F);
        PromoteMemToReg(Temporaries, Tree);
    }
}

} // namespace specloop
