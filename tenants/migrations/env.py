from alembic import context

from tenants.migrations.upgrade import full_metadata

context.configure(connection=context.config.attributes["connection"], target_metadata=full_metadata())
with context.begin_transaction():
    context.run_migrations()
