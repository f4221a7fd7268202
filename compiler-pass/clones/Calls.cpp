// What becomes of calls and irreversible instructions in a clone.
#include "clones/CloneSet.h"
#include "clones/Library.h"

#include "llvm/IR/AttributeMask.h"
#include "llvm/IR/InlineAsm.h"

SPECLOOP_STATISTIC(SerialPoints, "Instructions that wait to be the oldest chunk");

namespace specloop {

static bool isLocal(const Instruction &I) {
    return I.hasMetadata(notes::PrivateWrite) || I.hasMetadata(notes::FreeRead) ||
           I.hasMetadata(notes::Exempt);
}

static bool staysPrivate(const IntrinsicInst &Transfer) {
    return Transfer.hasMetadata(notes::PrivateWrite) &&
           (isa<MemSetInst>(Transfer) || Transfer.hasMetadata(notes::FreeRead));
}

static Treatment treatmentOfIntrinsic(const IntrinsicInst &Call) {
    if (isa<MemSetInst, MemTransferInst>(Call))
        return Call.isVolatile() && !staysPrivate(Call) ? Treatment::Serial : Treatment::Transfer;
    switch (Call.getIntrinsicID()) {
    case Intrinsic::threadlocal_address:
        return Call.getArgOperand(0)->getName() == "specloop_abi_context" ? Treatment::None
                                                                          : Treatment::ThreadLocal;
    case Intrinsic::assume:
    case Intrinsic::experimental_noalias_scope_decl:
    case Intrinsic::lifetime_start:
    case Intrinsic::lifetime_end:
    case Intrinsic::sideeffect:
    case Intrinsic::vaend:
        return Treatment::Dropped;
    case Intrinsic::vastart:
    case Intrinsic::vacopy:
        return isLocal(Call) ? Treatment::None : Treatment::Serial;
    case Intrinsic::prefetch:
    case Intrinsic::stacksave:
    case Intrinsic::stackrestore:
    case Intrinsic::get_rounding:
    case Intrinsic::load_relative: // of the compiler's own constant tables
        return Treatment::None;
    case Intrinsic::thread_pointer:
        return Treatment::Serial;
    default:
        return isa<ConstrainedFPIntrinsic>(Call) ||
                       (Call.doesNotAccessMemory() && !Call.mayHaveSideEffects())
                   ? Treatment::None
                   : Treatment::Serial;
    }
}

static bool accessesErrno(const Use &U) {
    auto *I = cast<Instruction>(U.getUser());
    return isa<LoadInst, StoreInst>(I) && getLoadStorePointerOperand(I) == U.get() &&
           getLoadStoreType(I)->isIntegerTy(32);
}

static Treatment treatmentOfCall(const CallInst &Call) {
    if (const auto *Builtin = dyn_cast<IntrinsicInst>(&Call))
        return treatmentOfIntrinsic(*Builtin);
    // An empty statement only holds back the compiler.
    if (const auto *Assembly = dyn_cast<InlineAsm>(Call.getCalledOperand()))
        return StringRef(Assembly->getAsmString()).trim().empty() &&
                       !StringRef(Assembly->getConstraintString()).contains("=*")
                   ? Treatment::None
                   : Treatment::Serial;
    if (Call.hasMetadata(notes::Callee))
        return Treatment::Cloned;
    if (isErrnoAddress(&Call) && all_of(Call.uses(), accessesErrno))
        return Treatment::Errno;
    const Function *Callee = Call.getCalledFunction();
    if (Callee && (isRuntimeCall(Call) || isSelfContained(*Callee)))
        return Treatment::None;
    if (Callee && locatesThreadLocal(*Callee))
        return Treatment::ThreadLocal;
    if (Callee && findReplaced(*Callee))
        return Treatment::Replaced;
    // What it writes need not be counted against the loop, which it ends.
    return Call.doesNotReturn() ? Treatment::Serial : Treatment::External;
}

Treatment treatmentOf(const Instruction &I) {
    if (const auto *Call = dyn_cast<CallInst>(&I))
        return treatmentOfCall(*Call);
    if (any_of(I.operands(), [](const Use &Operand) {
            return isa<Constant>(Operand) && cast<Constant>(Operand)->isThreadDependent();
        }))
        return Treatment::Serial;
    if (isa<LoadInst, StoreInst>(I))
        return needsCheck(I) || isLocal(I) ? Treatment::None : Treatment::Serial;
    return I.mayReadOrWriteMemory() ? Treatment::Serial : Treatment::None;
}

// Keeps the attributes that decide how values are passed, and none that promise anything of them.
static AttributeList conventionsOf(AttributeList List, unsigned Parameters, LLVMContext &Context) {
    auto Filter = [&](AttributeSet Set) {
        AttrBuilder Kept(Context);
        for (Attribute A : Set)
            if (!A.isStringAttribute() &&
                (is_contained({Attribute::ZExt, Attribute::SExt, Attribute::InReg, Attribute::ByVal,
                               Attribute::StructRet, Attribute::Nest, Attribute::ElementType,
                               Attribute::StackAlignment},
                              A.getKindAsEnum()) ||
                 (A.hasAttribute(Attribute::Alignment) && Set.hasAttribute(Attribute::ByVal))))
                Kept.addAttribute(A);
        return AttributeSet::get(Context, Kept);
    };
    SmallVector<AttributeSet> Each;
    for (unsigned I = 0; I < Parameters; I++)
        Each.push_back(Filter(List.getParamAttrs(I)));
    AttributeMask Promises;
    for (auto Kind :
         {Attribute::Memory, Attribute::WillReturn, Attribute::MustProgress, Attribute::NoSync,
          Attribute::NoFree, Attribute::NoRecurse, Attribute::NoCallback, Attribute::Speculatable,
          Attribute::AllocSize, Attribute::AllocKind, Attribute::AlwaysInline, Attribute::Builtin})
        Promises.addAttribute(Kind);
    Promises.addAttribute("alloc-family");
    return AttributeList::get(Context, List.getFnAttrs().removeAttributes(Context, Promises),
                              Filter(List.getRetAttrs()), Each);
}

static void redirect(CallInst &Call, Value *Target) {
    AttributeList Attributes = Call.getAttributes();
    Call.setAttributes(conventionsOf(Attributes, Call.arg_size(), Call.getContext()));
    Call.setCalledOperand(Target);
    Call.setMetadata(notes::Callee, nullptr);
}

static void resolve(CallInst &Call, uint32_t Flags, Mode M) {
    Emitter Builder(&Call);
    Flags |= M == Mode::InPlace ? SPECLOOP_WANT_IN_PLACE : 0;
    redirect(Call, Builder.call("resolve", Builder.getPtrTy(),
                                {Call.getCalledOperand(), Builder.getInt32(Flags)}));
}

// The chunk may change threads between taking errno's address and using it.
void rewriteErrno(Function &F) {
    separateErrnoAddresses(F);
    SmallVector<Instruction *> Addresses;
    for (Instruction &I : instructions(F))
        if (treatmentOf(I) == Treatment::Errno)
            Addresses.push_back(&I);
    for (Instruction *Address : Addresses) {
        for (User *U : make_early_inc_range(Address->users())) {
            Emitter Builder(cast<Instruction>(U));
            if (auto *Store = dyn_cast<StoreInst>(U))
                Builder.callPlain("set_errno", Builder.getVoidTy(), {Store->getValueOperand()});
            else
                U->replaceAllUsesWith(Builder.call("get_errno", Builder.getInt32Ty()));
            cast<Instruction>(U)->eraseFromParent();
        }
        Address->eraseFromParent();
    }
}

static void rewriteThreadLocal(CallInst &Call, Workshop &W) {
    Emitter Builder(&Call);
    auto *Variable = cast<GlobalValue>(isa<IntrinsicInst>(Call) ? Call.getArgOperand(0)
                                                                : Call.getCalledOperand());
    GlobalVariable *&Cell = W.ThreadLocals[Variable];
    if (!Cell)
        Cell = createVariable(W.M, Variable->getName() + ".specloop.address",
                              ConstantPointerNull::get(Builder.getPtrTy()));
    Call.replaceAllUsesWith(Builder.loadAt(Builder.getPtrTy(), Cell, 0));
    Call.eraseFromParent();
}

// An address of this thread's own that reaches a phi must be taken on the right thread too.
static void serialize(Instruction &I) {
    if (auto *Phi = dyn_cast<PHINode>(&I))
        for (BasicBlock *From : Phi->blocks())
            Emitter(From->getTerminator()).call("serialize");
    else
        Emitter(&I).call("serialize");
    SerialPoints++;
}

void rewriteCalls(Function &F, CloneSet &Set, Mode Whole) {
    SmallVector<std::pair<Instruction *, Treatment>> Work;
    for (Instruction &I : instructions(F))
        Work.push_back({&I, treatmentOf(I)});
    for (auto [I, How] : Work) {
        auto *Call = dyn_cast<CallInst>(I);
        Mode M = I->hasMetadata(notes::Twin) ? Mode::InPlace : Whole;
        if (I->hasMetadata(notes::Surprise))
            Emitter(I).call("surprise");
        switch (How) {
        case Treatment::Dropped:
            if (Whole == Mode::Speculative)
                I->eraseFromParent();
            break;
        case Treatment::Cloned: {
            Clone *Callee = Set.calleeOf(*I);
            redirect(*Call, M == Mode::InPlace ? Callee->InPlace : Callee->Speculative);
            break;
        }
        case Treatment::Replaced:
            if (M == Mode::Speculative ||
                findReplaced(*Call->getCalledFunction()).value_or(Replaced()).Flags &
                    SL_ALSO_IN_PLACE)
                resolve(*Call, SPECLOOP_WRITES_KNOWN, M);
            break;
        case Treatment::External:
            resolve(*Call, 0, M);
            break;
        case Treatment::ThreadLocal:
            rewriteThreadLocal(*Call, Set.workshop());
            break;
        case Treatment::Serial:
            serialize(*I);
            break;
        default:
            break;
        }
    }
}

// On stale values anything that the source rules out may happen, and must stay harmless.
void dropAssumptions(Function &F, Mode M) {
    F.setAttributes(conventionsOf(F.getAttributes(), F.arg_size(), F.getContext()));
    if (M == Mode::InPlace)
        return;
    // A sanitizer would report a doomed chunk's wild reads as the program's.
    for (auto Kind :
         {Attribute::SanitizeAddress, Attribute::SanitizeHWAddress, Attribute::SanitizeThread})
        F.removeFnAttr(Kind);
    for (Instruction &I : instructions(F)) {
        bool Plain = I.hasMetadata(notes::Twin);
        MDNode *Type = Plain ? I.getMetadata(LLVMContext::MD_tbaa) : nullptr;
        if (!Plain && !isa<FPMathOperator>(I)) // fast-math flags decide results
            I.dropPoisonGeneratingAnnotations();
        I.dropUnknownNonDebugMetadata({LLVMContext::MD_prof, LLVMContext::MD_loop,
                                       F.getContext().getMDKindID(notes::Context)});
        I.setMetadata(LLVMContext::MD_tbaa, Type);
        if (auto *Call = dyn_cast<CallBase>(&I); Call && !isa<IntrinsicInst>(Call))
            Call->setAttributes(
                conventionsOf(Call->getAttributes(), Call->arg_size(), F.getContext()));
        if (isa<UnreachableInst>(I)) {
            Emitter Builder(&I);
            Builder.call("astray");
            Builder.CreateIntrinsic(Builder.getVoidTy(), Intrinsic::trap, ArrayRef<Value *>());
        }
    }
}

} // namespace specloop
