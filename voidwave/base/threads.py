"""Threads inside compiled code.

Numba's own parallel loops need reference counting, and a pool that does not survive a fork. Here
each call starts POSIX threads and joins them, which takes some 30 microseconds. Each takes the next
portion of the work whenever it is free, so a thread that starts late holds no other up.
"""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import numba
from llvmlite import ir
from numba.core import cgutils
from numba.extending import intrinsic

from voidwave.base.errors import InputError
from voidwave.base.jit import separate

MOST_THREADS = 16
# The work is cut into about so many portions for each thread.
PORTIONS = 16
# Checkers cannot see what this package exports.
types: Any = numba.types
_POINTER, _INT, _SIZE = ir.IntType(8).as_pointer(), ir.IntType(32), ir.IntType(64)
# A thread's own stack may be small, and `pthread_attr_t` takes up to 64 bytes.
_STACK_BYTES, _ATTRIBUTE_WORDS = 8 << 20, 16


_alone = ContextVar("alone", default=False)


@contextmanager
def one_thread() -> Iterator[None]:
    """Solve with no more threads, as a worker must that shares its machine with others."""
    token = _alone.set(True)
    try:
        yield
    finally:
        _alone.reset(token)


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def available_threads() -> int:
    """Return VOIDWAVE_THREADS, or else OMP_NUM_THREADS, or else the cores that may be used."""
    own, shared = os.environ.get("VOIDWAVE_THREADS", ""), os.environ.get("OMP_NUM_THREADS", "")
    if own and not (own.strip().isdecimal() and int(own)):
        raise InputError(
            f"VOIDWAVE_THREADS is {own!r}. Set it to a whole number from 1, or unset it."
        )
    wanted = int(own or (shared if shared.isdecimal() else 0)) or usable_cores()
    return min(wanted, MOST_THREADS) if os.name == "posix" and not _alone.get() else 1


def _posix(builder: Any, name: str, *values: Any) -> Any:
    form = ir.FunctionType(_INT, [value.type for value in values])
    return builder.call(cgutils.get_or_insert_function(builder.module, form, name), values)


def _worker(context: Any, module: Any, callee: Any, signature: Any, job: Any) -> Any:
    """Define the function in which a thread starts.

    Its `job` is the kernel's own arguments; the count, the size of a portion and the thread's
    number; and the addresses of the next item and of the number of failures, which all share.
    """
    name = module.get_unique_name("thread_entry")
    entry = ir.Function(module, ir.FunctionType(_POINTER, [_POINTER]), name)
    entry.linkage = "internal"
    builder = ir.IRBuilder(entry.append_basic_block())
    own = builder.load(builder.bitcast(entry.args[0], job.as_pointer()))
    fields = cgutils.unpack_tuple(builder, own, len(job.elements))
    *values, count, portion, thread, taken, failures = fields
    take, work, done = (entry.append_basic_block() for _ in range(3))
    builder.branch(take)
    builder.position_at_end(take)
    first = builder.atomic_rmw("add", taken, portion, "monotonic")
    builder.cbranch(builder.icmp_signed("<", first, count), work, done)
    builder.position_at_end(work)
    stop = builder.add(first, portion)
    stop = builder.select(builder.icmp_signed("<", stop, count), stop, count)
    result = context.get_function(callee, signature)(builder, [*values, first, stop, thread])
    with builder.if_then(builder.not_(result)):
        builder.atomic_rmw("add", failures, _SIZE(1), "monotonic")
    builder.branch(take)
    builder.position_at_end(done)
    builder.ret(_POINTER(None))
    return entry


def _run_jobs(builder: Any, entry: Any, jobs: Any, threads: Any) -> None:
    """Run the first job here and the others in threads. If one cannot start, the rest make up."""
    handles = cgutils.alloca_once(builder, _SIZE, MOST_THREADS)
    failed = cgutils.alloca_once(builder, _INT, MOST_THREADS)
    attributes = cgutils.alloca_once(builder, _SIZE, _ATTRIBUTE_WORDS)

    def job(index: Any) -> Any:
        return builder.bitcast(builder.gep(jobs, [index]), _POINTER)

    with cgutils.for_range(builder, threads, _SIZE(1)) as loop:
        _posix(builder, "pthread_attr_init", attributes)
        _posix(builder, "pthread_attr_setstacksize", attributes, _SIZE(_STACK_BYTES))
        handle = builder.gep(handles, [loop.index])
        start = builder.bitcast(entry, _POINTER)
        error = _posix(builder, "pthread_create", handle, attributes, start, job(loop.index))
        builder.store(error, builder.gep(failed, [loop.index]))
        _posix(builder, "pthread_attr_destroy", attributes)
    builder.call(entry, [job(_SIZE(0))])
    with cgutils.for_range(builder, threads, _SIZE(1)) as loop:
        error = builder.load(builder.gep(failed, [loop.index]))
        with builder.if_then(cgutils.is_null(builder, error)):
            handle = builder.load(builder.gep(handles, [loop.index]))
            _posix(builder, "pthread_join", handle, _POINTER(None))


def _share_out(context: Any, builder: Any, callee: Any, signature: Any, given: Any) -> Any:
    *values, count, threads = given
    portion = builder.add(builder.udiv(count, builder.mul(threads, _SIZE(PORTIONS))), _SIZE(1))
    taken, failures = (cgutils.alloca_once_value(builder, _SIZE(0)) for _ in range(2))
    fields = [*values, count, portion, threads, taken, failures]
    job = ir.LiteralStructType([field.type for field in fields])
    jobs = cgutils.alloca_once(builder, job, MOST_THREADS)
    with cgutils.for_range(builder, threads) as loop:
        own = [*values, count, portion, loop.index, taken, failures]
        builder.store(cgutils.make_anonymous_struct(builder, own), builder.gep(jobs, [loop.index]))
    _run_jobs(builder, _worker(context, builder.module, callee, signature, job), jobs, threads)
    return cgutils.is_null(builder, builder.load(failures))


def in_threads(function: Callable[..., bool]) -> Callable[..., bool]:
    """Compile a kernel whose last three arguments are a range of items, and its thread's number.

    Another kernel gives the count of the items and of the threads in place of those, and learns
    whether every call returned True. What is done for an item must not depend on the others.
    """
    shared: Any = separate(function)

    def typed(typing: Any, *given: Any) -> Any:
        arguments = (*map(types.unliteral, given[:-2]), *[types.int64] * 3)
        inner = shared._numba_type_.get_call_type(typing, arguments, {})

        def generate(context: Any, builder: Any, outer: Any, packed: Any) -> Any:
            *values, count, threads = every = cgutils.unpack_tuple(builder, packed[0], len(given))
            call = context.get_function(shared._numba_type_, inner)
            if os.name != "posix":
                return call(builder, [*values, _SIZE(0), count, _SIZE(0)])
            result = cgutils.alloca_once(builder, ir.IntType(1))
            with builder.if_else(builder.icmp_signed(">", threads, _SIZE(1))) as (several, one):
                with several:
                    found = _share_out(context, builder, shared._numba_type_, inner, every)
                    builder.store(found, result)
                with one:
                    builder.store(call(builder, [*values, _SIZE(0), count, _SIZE(0)]), result)
            return builder.load(result)

        return types.boolean(types.StarArgTuple.from_types(given)), generate

    spread: Any = intrinsic(typed)
    spread.dispatcher = shared.dispatcher  # by which a cached caller loads it
    return spread  # type: ignore[no-any-return]
