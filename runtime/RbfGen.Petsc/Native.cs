using System.Runtime.InteropServices;

namespace RbfGen;

/// <summary>
/// These are the functions of PETSc and of the MPI that it links. An MPI handle is an int under MPICH and a pointer
/// under Open MPI; either is passed in a whole register.
/// </summary>
internal static unsafe partial class Native
{
    private const string Library = "petsc";

    [LibraryImport(Library)]
    public static partial int MPI_Get_library_version(byte* text, out int length);

    [LibraryImport(Library)]
    public static partial int MPI_Comm_rank(nint comm, out int rank);

    [LibraryImport(Library)]
    public static partial int MPI_Finalized(out int flag);

    [LibraryImport(Library)]
    public static partial int MPI_Finalize();

    [LibraryImport(Library)]
    public static partial int MPI_Comm_size(nint comm, out int size);

    [LibraryImport(Library)]
    public static partial int MPI_Allreduce(double* from, double* to, int count, nint type, nint op, nint comm);

    [LibraryImport(Library)]
    public static partial int MPI_Alltoall(
        int[] from,
        int count,
        nint type,
        [Out] int[] to,
        int toCount,
        nint toType,
        nint comm
    );

    [LibraryImport(Library)]
    public static partial int MPI_Alltoallv(
        byte[] from,
        int[] counts,
        int[] starts,
        nint type,
        [Out] byte[] to,
        int[] toCounts,
        int[] toStarts,
        nint toType,
        nint comm
    );

    [LibraryImport(Library)]
    public static partial int MPI_Abort(nint comm, int status);

    [LibraryImport(Library)]
    public static partial int PetscInitializeNoPointers(int count, nint[] arguments, nint file, nint help);

    [LibraryImport(Library)]
    public static partial int PetscFinalize();

    [LibraryImport(Library)]
    public static partial int PetscGetVersionNumber(ref long major, ref long minor, nint patch, nint release);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int PetscDataTypeFromString(string name, out int type, out int found);

    [LibraryImport(Library)]
    public static partial int PetscDataTypeGetSize(int type, out nint size);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int PetscHasExternalPackage(string name, ref int has);

    [LibraryImport(Library)]
    public static partial int PetscPushErrorHandler(
        delegate* unmanaged<nint, int, nint, nint, int, int, nint, nint, int> handler,
        nint context
    );

    [LibraryImport(Library)]
    public static partial int PetscOptionsCreate(out nint options);

    [LibraryImport(Library)]
    public static partial int PetscOptionsDestroy(ref nint options);

    [LibraryImport(Library)]
    public static partial int PetscOptionsGetAll(nint options, out nint text);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int PetscOptionsInsertString(nint options, string text);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int PetscOptionsGetString(
        nint options,
        nint prefix,
        string name,
        byte* value,
        nint length,
        ref int has
    );

    [LibraryImport(Library)]
    public static partial int PetscOptionsPush(nint options);

    [LibraryImport(Library)]
    public static partial int PetscOptionsPop();

    [LibraryImport(Library)]
    public static partial int PetscSFCreate(nint comm, out nint forest);

    [LibraryImport(Library)]
    public static partial int PetscSFSetGraph(
        nint forest,
        int roots,
        int leaves,
        nint places,
        int placesMode,
        int[] remotes,
        int remotesMode
    );

    [LibraryImport(Library)]
    public static partial int PetscSFBcastBegin(nint forest, nint type, double* roots, double* leaves, nint op);

    [LibraryImport(Library)]
    public static partial int PetscSFBcastEnd(nint forest, nint type, double* roots, double* leaves, nint op);

    [LibraryImport(Library)]
    public static partial int PetscSFDestroy(ref nint forest);

    [LibraryImport(Library)]
    public static partial int VecPlaceArray(nint vector, double* values);

    [LibraryImport(Library)]
    public static partial int VecResetArray(nint vector);

    [LibraryImport(Library)]
    public static partial int VecDestroy(ref nint vector);

    [LibraryImport(Library)]
    public static partial int MatCreate(nint comm, out nint matrix);

    [LibraryImport(Library)]
    public static partial int MatSetSizes(nint matrix, int rows, int columns, int allRows, int allColumns);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int MatSetType(nint matrix, string type);

    [LibraryImport(Library)]
    public static partial int MatSetFromOptions(nint matrix);

    [LibraryImport(Library)]
    public static partial int MatSeqAIJSetPreallocationCSR(nint matrix, int[] starts, int[] columns, double[] values);

    [LibraryImport(Library)]
    public static partial int MatMPIAIJSetPreallocationCSR(nint matrix, int[] starts, int[] columns, double[] values);

    [LibraryImport(Library)]
    public static partial int MatCreateVecs(nint matrix, out nint right, out nint left);

    [LibraryImport(Library)]
    public static partial int MatDestroy(ref nint matrix);

    [LibraryImport(Library)]
    public static partial int KSPCreate(nint comm, out nint solver);

    [LibraryImport(Library)]
    public static partial int KSPSetOperators(nint solver, nint matrix, nint preconditioning);

    [LibraryImport(Library)]
    public static partial int KSPSetTolerances(
        nint solver,
        double relative,
        double absolute,
        double divergence,
        int iterations
    );

    [LibraryImport(Library)]
    public static partial int KSPSetFromOptions(nint solver);

    [LibraryImport(Library)]
    public static partial int KSPMonitorSet(
        nint solver,
        delegate* unmanaged<nint, int, double, nint, int> monitor,
        nint context,
        nint destroy
    );

    [LibraryImport(Library)]
    public static partial int KSPSolve(nint solver, nint b, nint x);

    [LibraryImport(Library)]
    public static partial int KSPGetIterationNumber(nint solver, out int count);

    [LibraryImport(Library)]
    public static partial int KSPGetConvergedReason(nint solver, out int reason);

    [LibraryImport(Library)]
    public static partial int KSPGetConvergedReasonString(nint solver, out nint text);

    [LibraryImport(Library)]
    public static partial int KSPGetType(nint solver, out nint name);

    [LibraryImport(Library)]
    public static partial int KSPGetPC(nint solver, out nint preconditioner);

    [LibraryImport(Library)]
    public static partial int PCGetType(nint preconditioner, out nint name);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int PCSetType(nint preconditioner, string name);

    [LibraryImport(Library)]
    public static partial int KSPDestroy(ref nint solver);
}
